"""A result as lines and tables: what its command prints, its `repr`, and what a notebook shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias


class Table(NamedTuple):
    """Aligned columns that are never wrapped or cut, and in which no text is taken for markup."""

    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()

    def lines(self) -> list[str]:
        rows = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        return [
            "  ".join(cell + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True)).rstrip()
            for row in rows
        ]

    def as_html(self) -> str:
        def cells(tag: str, row: Sequence[str]) -> str:
            return "<tr>" + "".join(_element(tag, cell) for cell in row) + "</tr>"

        head = f"<thead>{cells('th', self.header)}</thead>" if self.header else ""
        body = "".join(cells("td", row) for row in self.rows)
        return f'<table style="margin: 0.5em 0">{head}<tbody>{body}</tbody></table>'


Summary: TypeAlias = Iterator[str | Table]
"""Lines of text, of which "" is a blank one, and tables."""


class Summarised:
    """A result that shows itself as its `_summary` says."""

    def __init_subclass__(cls) -> None:
        # `dataclass` would write a repr of its own, unless it finds one in the class itself.
        cls.__repr__ = Summarised.__repr__  # type: ignore[method-assign]

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        lines = []
        for block in self._summary():
            lines += block.lines() if isinstance(block, Table) else [block]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        blocks = (x.as_html() if isinstance(x, Table) else _element("div", x) for x in self._summary())
        # These classes keep a notebook from typesetting a name with dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'


def _element(tag: str, text: str) -> str:
    import html

    return f'<{tag} style="text-align: left; white-space: pre-wrap">{html.escape(text)}</{tag}>'


def _width(text: str) -> int:
    """In the cells of a terminal."""
    if text.isascii() and text.isprintable():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
