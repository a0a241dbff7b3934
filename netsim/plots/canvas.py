"""Figures that need no display and touch no global state, and saving them."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, cast

from netsim.errors import NetsimError, warn
from netsim.files import PathLike, replacing
from netsim.formatting import axis_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")
_SAVING = threading.Lock()
"""Saving changes the warning filters and a setting of matplotlib for a while, and all threads share those."""
_REPLACED: ContextVar[Axes | None] = ContextVar("replaced", default=None)


@contextmanager
def in_place_of(axes: Axes) -> Iterator[None]:
    """Within this, a new figure is the part of the user's own that these axes had."""
    if axes.get_subplotspec() is None:
        raise NetsimError("this picture has panels of its own", "Give axes that come from subplots().")
    token = _REPLACED.set(axes)
    try:
        yield
    finally:
        _REPLACED.reset(token)


def new_figure(width: float = 9.0, height: float = 5.5) -> Figure:
    from matplotlib.figure import Figure

    from netsim.plots.axes.figure import NotebookFigure

    if axes := _REPLACED.get():
        parent, place = axes.get_figure(root=False), axes.get_subplotspec()
        assert parent is not None and place is not None
        axes.remove()
        if isinstance(parent, Figure) and parent.get_layout_engine() is None:
            parent.set_layout_engine("constrained")
        return cast("Figure", parent.add_subfigure(place))
    return NotebookFigure(figsize=(width, height), layout="constrained")


def draw_as_image(figure: Figure, axes: Axes) -> None:
    """For a drawing whose text has to shrink and grow with it."""
    from matplotlib.image import imread

    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=min(300, 4000 / max(figure.get_size_inches())))
    picture.seek(0)
    axes.imshow(imread(picture))
    axes.set_axis_off()


def literal(text: str) -> str:
    """A user's text, kept from being read as mathematics or as a label to hide."""
    shown = "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def frequency_scale(highest: float) -> tuple[float, str]:
    """The unit for a frequency axis, in Hz, and the axis label."""
    scale, unit = axis_scale(highest, "Hz")
    return scale, f"Frequency ({unit})"


def check_plot_path(path: PathLike | None) -> None:
    """Call before long work, so that a slip in the name does not waste it."""
    if path is None:
        return
    if Path(path).suffix.lower() not in FORMATS:
        raise NetsimError(f"cannot draw into '{path}'", f"End the name in {', '.join(FORMATS)}.")
    if not Path(path).parent.is_dir():
        raise NetsimError(f"cannot write '{path}': there is no such folder", "Make the folder first.")


def save(figure: Figure, path: PathLike) -> None:
    import matplotlib

    check_plot_path(path)
    with _SAVING, warnings.catch_warnings(record=True) as caught, replacing(path) as scratch:
        warnings.filterwarnings("always", "Glyph")
        earlier, matplotlib.rcParams["svg.fonttype"] = matplotlib.rcParams["svg.fonttype"], "none"
        try:
            figure.savefig(scratch, format=Path(path).suffix[1:].lower(), dpi=130)
        finally:
            matplotlib.rcParams["svg.fonttype"] = earlier
    with _SAVING:  # Or another thread's saving would catch these again.
        if any("Glyph" in str(item.message) for item in caught) and Path(path).suffix.lower() != ".svg":
            warn(f"the plot's font lacks some characters of a name in '{path}'; an .svg file keeps them")
        for item in caught:
            if "Glyph" not in str(item.message):
                warnings.showwarning(item.message, item.category, item.filename, item.lineno)
