"""Matching over a band: ladders of parts or of lines, found by search."""
