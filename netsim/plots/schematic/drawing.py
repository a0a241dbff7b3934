"""`schematic`: from a netlist to its circuit diagram."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netsim.analysis.inputs import Source, as_circuit, files_read_by
from netsim.circuit import Circuit
from netsim.errors import LimitError, NetsimError
from netsim.files import PathLike, refuse_overwriting
from netsim.plots.canvas import check_plot_path, save
from netsim.plots.schematic.arranging import arrange
from netsim.plots.schematic.contents import MOST_SYMBOLS, contents
from netsim.plots.schematic.geometry import Sketch
from netsim.plots.schematic.painting import paint

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SHOWN_UNASKED = 200
"""Symbols. They take about a second, which a notebook and the tuning page can spend on each showing."""
_LARGEST_PNG = 400
"""In steps of the grid, as the side of a square: 120 million pixels."""


@dataclass(frozen=True, repr=False)
class Schematic:
    """A circuit diagram. A notebook shows it, and `netsim.plot` makes a figure of it."""

    name: str
    symbols: list[str]
    """The names of the parts and the blocks that are drawn."""
    blocks: list[str]
    """The subcircuit instances that are drawn closed."""
    net_labels: list[str]
    """The nodes that are named in the drawing, since a wire alone does not show all of their connections."""
    _sketch: Sketch = field(compare=False)

    def __repr__(self) -> str:
        return f"<Schematic {self.name!r}: {len(self.symbols)} symbols>"

    def _repr_svg_(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            save(plot_schematic(self), Path(folder) / "schematic.svg")
            return (Path(folder) / "schematic.svg").read_text("utf-8")


def schematic(
    source: Source,
    output: PathLike | None = None,
    *,
    open: bool | str | Sequence[str] = False,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
) -> Schematic:
    """Draws a circuit with standard symbols, the signal from left to right and shunt parts down to ground.

    Args:
        source: A netlist's path, or a `Circuit`.
        output: A file to write, whose name ends in .png, .svg or .pdf.
        open: The subcircuit instances to draw as their parts instead of as blocks, such as "X1" or
            `["X1", "X2.X3"]`; True or "all" for all of them.
        params: Other values for the netlist's `.param`s: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", where the netlist's extension and content do not tell.

    Returns:
        The drawing, with the names of its `symbols`, of the closed `blocks` and of the nodes with `net_labels`.

    Example:
        >>> drawing = netsim.schematic("netlists/msl100.net", "board.svg", open="J1")
        >>> drawing.blocks, "J1.Lpin" in drawing.symbols
        (['J2'], True)
    """
    check_plot_path(output)
    circuit = as_circuit(source, params, dialect)
    refuse_overwriting(output, *files_read_by(circuit))
    result = _schematic_of(circuit, open.split(",") if isinstance(open, str) else open, MOST_SYMBOLS)
    if output is not None:
        left, bottom, right, top = result._sketch.bounds()
        width, height = right - left, top - bottom
        is_huge = width * height > _LARGEST_PNG**2 or max(width, height) > 5 * _LARGEST_PNG
        if is_huge and Path(output).suffix.lower() == ".png":
            raise LimitError("this schematic is too large for a PNG", "End the name in .svg or .pdf.")
        save(plot_schematic(result), output)
    return result


def preview_svg(circuit: Circuit, opened: bool = False) -> str:
    """For where a circuit is shown without being asked for. A large one is refused before any work is done."""
    return _schematic_of(circuit, opened, _MOST_SHOWN_UNASKED)._repr_svg_()


def _schematic_of(circuit: Circuit, opened: bool | Sequence[str], most: int) -> Schematic:
    items = contents(circuit, opened, most)
    if not items:
        raise NetsimError("the circuit has no part to draw", "Add one first.")
    sketch = arrange(items)
    blocks = [item.name for item in items if item.kind == "subcircuit"]
    labels = sorted({label.node for label in sketch.labels})
    return Schematic(circuit.name, [item.name for item in items], blocks, labels, sketch)


def plot_schematic(result: Schematic) -> Figure:
    return paint(result._sketch)
