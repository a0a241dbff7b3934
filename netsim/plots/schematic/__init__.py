"""Schematics: what to draw, where to put it, how to wire it, and the picture."""
