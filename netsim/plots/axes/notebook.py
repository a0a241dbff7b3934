"""In a notebook, a picture appears once: when it is displayed, or else at the end of its cell."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ON_DISPLAY = "_repr_mimebundle_"
"""IPython calls this whenever it displays an object."""


def show_once(figure: Figure) -> None:
    shell: Any = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if getattr(shell, "kernel", None) is None or _ON_DISPLAY in vars(figure):
        return
    from IPython.display import display
    from matplotlib import get_backend

    from netsim.plots.axes.figure import NotebookFigure

    is_own = isinstance(figure, NotebookFigure)
    if not is_own and (figure.canvas.manager is None or "inline" not in get_backend()):
        return
    is_waiting = is_own

    def displayed(**_: Any) -> None:
        nonlocal is_waiting
        is_waiting = False
        if not is_own:  # Or pyplot would show it again at the end of the cell.
            sys.modules["matplotlib.pyplot"].close(figure)

    def cell_ended() -> None:
        shell.events.unregister("post_execute", cell_ended)
        del vars(figure)[_ON_DISPLAY]
        if is_waiting:
            display(figure)

    vars(figure)[_ON_DISPLAY] = displayed
    shell.events.register("post_execute", cell_ended)
