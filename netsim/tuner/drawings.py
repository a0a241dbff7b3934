"""The circuit as a picture for the page."""

from __future__ import annotations

import tempfile
from pathlib import Path

import netsim
from netsim.circuit import Circuit
from netsim.errors import collect_warnings
from netsim.plots.schematic.drawing import preview_svg


def drawing_of(circuit: Circuit, view: object) -> str:
    """The SVG of its "layout", or else of its schematic, whose subcircuits are "opened" or not."""
    with collect_warnings():
        if view != "layout":
            return preview_svg(circuit, opened=view == "opened")
        with tempfile.TemporaryDirectory() as folder:
            netsim.layout(circuit, Path(folder) / "drawing.svg")
            return (Path(folder) / "drawing.svg").read_text("utf-8")
