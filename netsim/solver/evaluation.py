"""From a circuit's elements to the responses of its branches, with like kinds evaluated together."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from netsim.circuit import Part
from netsim.constants import ComplexArray
from netsim.elements.base import Element, FrequencyBlock
from netsim.elements.responses import OnePort, Response
from netsim.memory import collector_paused
from netsim.solver.cascading import Cascader, ChainStep
from netsim.solver.families import Family, gathered
from netsim.solver.kernel import calls
from netsim.solver.kernel.links import LinkWriter, table_of
from netsim.solver.kernel.loading import kernel
from netsim.solver.like_kinds import can_stack, likeness, side_by_side
from netsim.solver.reduction import Link, Reduction, Role
from netsim.solver.wiring import Branch

PartResponse = Callable[[int], Response]

# Fewer like branches, or fewer links in a row for the kernel, are as quickly done one by one.
_FEWEST_TOGETHER = 4
# The parts of a cascade that may be stacked with its likes. So few need no rescaling.
_MOST_IN_A_STACK = 8


class _Stack(NamedTuple):
    """Like cascades side by side."""

    links: list[tuple[Role, Element | _Stack]]
    end: OnePort | None


class Evaluation:
    """Sorts the parts by their values, once for a sweep, and evaluates them on each of its blocks.

    The pieces in `opened`, and their links, are evaluated one by one, and their responses stay in `kept`.
    """

    def __init__(
        self, parts: Sequence[Part], reduction: Reduction, highest_f: float, opened: Collection[int] = ()
    ) -> None:
        self.parts = parts
        self.kept: dict[int, Response] = {}
        self.scratch: calls.Scratch = []
        self._reduction = reduction
        self._opened = opened
        self._whole = len(parts) + len(reduction.cascades) - 1 if reduction.is_whole else None
        """The piece that is the whole circuit, if one is."""
        cascades = (reduction.cascades[piece - len(parts)] for piece in opened if piece >= len(parts))
        self._to_keep = {*opened, *(piece for cascade in cascades for _, piece in cascade.links)}
        self._kernel = kernel()
        self._absorbed: set[int] = set()
        """The cascades that are evaluated within a stack, or within a run of the kernel."""
        self._stacks: list[tuple[Family, Element | _Stack]] = []
        """Each family gets its response anew for each block."""
        self._alone: list[Branch] = []
        with collector_paused():
            self._sort_branches()
            writer = LinkWriter(parts, reduction.cascades, highest_f, self._to_keep)
            # From the outside in, since a run absorbs the cascades that it holds.
            self._cascades = [
                (piece, self._in_runs(piece, cascade.links, writer), cascade.end)
                for piece, cascade in reversed(list(enumerate(reduction.cascades, len(parts))))
                if piece not in self._absorbed
            ][::-1]

    def as_one_run(self) -> ComplexArray | None:
        """The table of links, if the kernel can do the whole circuit."""
        if not self._reduction.is_whole or len(self._cascades) != 1:
            return None
        _, links, _ = self._cascades[0]
        return links[0] if len(links) == 1 and isinstance(links[0], np.ndarray) else None

    def whole(self, grid: FrequencyBlock, part_response: PartResponse, cascader: Cascader) -> Response:
        """Of a circuit that folds into one cascade."""
        return self._run_cascades(grid, part_response, cascader)(self._cascades[-1][0])

    def families(self, grid: FrequencyBlock, part_response: PartResponse, cascader: Cascader) -> list[Family]:
        take = self._run_cascades(grid, part_response, cascader)
        families = gathered(self.parts, ((branch, take(branch.piece)) for branch in self._alone))
        for family, stack in self._stacks:
            families.append(family.with_response(_response_of_stack(stack, grid, cascader)))
        return families

    def _run_cascades(
        self, grid: FrequencyBlock, part_response: PartResponse, cascader: Cascader
    ) -> PartResponse:
        """Gives the function that hands out the response of each piece, once."""
        parts, results = self.parts, dict[int, Response]()

        def take(piece: int) -> Response:
            response = part_response(piece) if piece < len(parts) else results.pop(piece)
            if piece in self._to_keep:
                self.kept[piece] = response
            return response

        def step_of(link: Link | ComplexArray) -> ChainStep:
            if isinstance(link, tuple):
                role, piece = link
                return role, take(piece), piece >= len(parts) or parts[piece].element.may_resonate
            assert self._kernel is not None
            return "forward", calls.cascade(self._kernel, link, grid.f, cascader.ohms), False

        for piece, links, end in self._cascades:
            results[piece] = cascader.chain(
                links, step_of, end, rescale=len(links) > 1 and piece != self._whole
            )
        return take

    def _in_runs(self, piece: int, links: list[Link], writer: LinkWriter) -> list[Link | ComplexArray]:
        """The links, with each run of those that the kernel can do as one array."""
        fewest = min(len(links), _FEWEST_TOGETHER) if piece == self._whole else _FEWEST_TOGETHER
        if self._kernel is None or len(links) < fewest or piece in self._opened:
            return list(links)
        result: list[Link | ComplexArray] = []
        start = 0
        for is_known, same in itertools.groupby(itertools.starmap(writer.rows, links), bool):
            run = list(same)
            these, start = links[start : start + len(run)], start + len(run)
            if is_known and len(run) >= fewest:
                result.append(table_of(list(itertools.chain.from_iterable(filter(None, run)))))
                self._absorb(these)
            else:
                result += these
        return result

    def _absorb(self, links: list[Link]) -> None:
        first = len(self.parts)
        for piece in [piece for _, piece in links if piece >= first]:
            self._absorbed.add(piece)
            self._absorb(self._reduction.cascades[piece - first].links)

    def _sort_branches(self) -> None:
        branches = self._reduction.branches
        if len(branches) < 2 * _FEWEST_TOGETHER:
            self._alone = branches
            return
        shapes = self._shapes()
        alike: dict[int | None, list[Branch]] = defaultdict(list)
        for branch in branches:
            alike[None if branch.piece in self._opened else shapes[branch.piece]].append(branch)
        for shape, members in alike.items():
            if shape is None or len(members) < _FEWEST_TOGETHER:
                self._alone += members
            else:
                family = Family.of(self.parts, members)
                self._stacks.append((family, self._stack(family.pieces.tolist())))

    def _shapes(self) -> list[int | None]:
        """For each piece, the first that differs from it in values alone; None if it cannot be stacked."""
        firsts: dict[Hashable, int] = {}
        like = [firsts.setdefault(likeness(part.element), n) for n, part in enumerate(self.parts)]
        stackable = {n: n for n in firsts.values() if can_stack(self.parts[n].element)}
        shapes = list(map(stackable.get, like))
        sizes = [1] * len(shapes)
        for cascade in self._reduction.cascades:
            size = 0
            shape: list[Hashable] = [cascade.end]
            for role, piece in cascade.links:
                size += sizes[piece] if shapes[piece] is not None else _MOST_IN_A_STACK + 1
                shape += role, shapes[piece]
            sizes.append(size)
            shapes.append(firsts.setdefault(tuple(shape), len(shapes)) if size <= _MOST_IN_A_STACK else None)
        return shapes

    def _stack(self, pieces: Sequence[int]) -> Element | _Stack:
        if pieces[0] < len(self.parts):
            return side_by_side([self.parts[piece].element for piece in pieces])
        self._absorbed.update(pieces)
        cascades = [self._reduction.cascades[piece - len(self.parts)] for piece in pieces]
        links = [
            (role, self._stack([cascade.links[n][1] for cascade in cascades]))
            for n, (role, _) in enumerate(cascades[0].links)
        ]
        return _Stack(links, cascades[0].end)


def _response_of_stack(stack: Element | _Stack, grid: FrequencyBlock, cascader: Cascader) -> Response:
    if isinstance(stack, Element):
        return stack.response(grid)

    def step_of(link: tuple[Role, Element | _Stack]) -> ChainStep:
        role, inner = link
        return (
            role,
            _response_of_stack(inner, grid, cascader),
            isinstance(inner, _Stack) or inner.may_resonate,
        )

    return cascader.chain(stack.links, step_of, stack.end, rescale=False)
