"""Tuning a netlist to its goals: continuous values, standard values, and centring for yield."""
