"""Circuits that are built in Python, as the statements that their netlist would have."""
