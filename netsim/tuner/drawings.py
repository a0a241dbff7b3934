"""The circuit as a picture for the page."""

from __future__ import annotations

import tempfile
from pathlib import Path

import netsim
from netsim.circuit import Circuit
from netsim.errors import collect_warnings


def drawing_of(circuit: Circuit, view: object) -> str:
    """The SVG of its "layout", or else of its schematic, whose subcircuits are "opened" or not."""
    with tempfile.TemporaryDirectory() as folder, collect_warnings():
        path = Path(folder) / "drawing.svg"
        if view == "layout":
            netsim.layout(circuit, path)
        else:
            netsim.schematic(circuit, path, open=view == "opened")
        return path.read_text("utf-8")
