"""The unknown currents, and what they mean for each cell.

An unknown is the whole current through a side that two cells share, or into a cell from outside the mesh. A cell
knows its net outflow, its mean current and how that changes across it. On rectangles these are the usual
rooftops; the same sums hold for any convex cell, and where one side meets several, as in mimetic finite
differences.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from netsim.constants import BoolArray, ComplexArray, FloatArray, IntArray
from netsim.errors import SolverError
from netsim.fields.planar import polygons
from netsim.fields.planar.cells import Cells
from netsim.fields.planar.polygons import TOUCHING

SLOPE = 1 / math.sqrt(6)
"""Weighs the change of the current across a cell. With it, a wave's speed is right to fourth order in cell size."""
FILAMENTS = 8
"""Of a post. So many wires, each that much thinner, have the inductance of its cylinder."""

Segment = tuple[complex, complex]
"""A start, and the step to the end."""


class _Openings(NamedTuple):
    """Where the unknowns leave cells."""

    unknown: IntArray
    cell: IntArray
    sign: FloatArray
    place: ComplexArray
    normal: ComplexArray
    """Outward, and as long as the opening is wide."""


class Basis:
    """The unknowns of a mesh: those between cells, then those of the posts, the probes and the feeds' far ends."""

    def __init__(
        self,
        cells: Cells,
        posts: Sequence[tuple[complex, float]],
        probes: Sequence[Segment],
        ends: Sequence[Segment],
    ) -> None:
        self.cells = cells
        self.count = 0
        self._start, self._step = (x.ravel() for x in polygons.sides(cells.corners))
        self._open_length = np.zeros(len(self._start))
        self._openings: list[_Openings] = []
        self._join_cells(probes)
        first_upright = self.count
        self.posts = [self._add_post(*post) for post in posts]
        self.probes = [self._add_line(probe, is_edge=True) for probe in probes]
        self.uprights = slice(first_upright, self.count)
        """The unknowns that flow up from the ground."""
        self.ends = [self._add_line(end, is_edge=False) for end in ends]
        openings = _Openings(*map(np.concatenate, zip(*self._openings, strict=True)))
        self.places = np.zeros(self.count, complex)
        self.places[openings.unknown] = openings.place
        self._sum_up(openings)

    @property
    def edge_lengths(self) -> FloatArray:
        """Of each cell's four sides, how much is an edge of the copper."""
        return np.asarray(np.maximum(abs(self._step) - self._open_length, 0).reshape(-1, 4))

    def _new(self, count: int) -> IntArray:
        self.count += count
        return np.arange(self.count - count, self.count)

    def _join_cells(self, probes: Sequence[Segment]) -> None:
        middles = self._start + self._step / 2
        points = np.column_stack([middles.real, middles.imag])
        # Of two sides that overlap, the longer has the middle of the other within its own length.
        around = KDTree(points).query_ball_point(points, abs(self._step), return_sorted=False)
        first = np.repeat(np.arange(len(around)), [len(found) for found in around])
        second = np.concatenate(around).astype(np.intp)
        facing = (self._step[first] * self._step[second].conj()).real < 0
        first, second = first[facing], second[facing]
        shared, place, step = _overlap(
            self._start[first], self._step[first], self._start[second], self._step[second]
        )
        pairs = np.sort([first[shared], second[shared]], axis=0)
        first, second = np.unique(pairs, axis=1)
        _, place, step = _overlap(
            self._start[first], self._step[first], self._start[second], self._step[second]
        )
        for side in (first, second):
            np.add.at(self._open_length, side, abs(step))
        keep = np.ones(len(place), bool)
        for start, across in probes:
            keep &= polygons.nearest_on(np.array([start]), np.array([across]), place)[1][:, 0] > TOUCHING
        unknown, ones = self._new(keep.sum()), np.ones(keep.sum())
        for side, sign in ((first, 1), (second, -1)):
            self._openings.append(
                _Openings(unknown, side[keep] // 4, sign * ones, place[keep], -1j * sign * step[keep])
            )

    def _add_post(self, centre: complex, radius: float) -> IntArray:
        places = np.asarray(
            centre + radius * np.exp(2j * np.pi * (np.arange(FILAMENTS) + 0.5) / FILAMENTS), complex
        )
        offsets = places[:, None] - self._start
        outside = -polygons.cross(self._step, offsets) / np.maximum(abs(self._step), 1e-300)
        cell = outside.reshape(FILAMENTS, -1, 4).max(axis=2).argmin(axis=1)
        unknown = self._new(FILAMENTS)
        self._openings.append(
            _Openings(unknown, cell, -np.ones(FILAMENTS), places, np.zeros(FILAMENTS, complex))
        )
        return unknown

    def _add_line(self, line: Segment, is_edge: bool) -> IntArray:
        """Currents into all the cells along a line, in the order of the cells."""
        shared, place, step = _overlap(self._start, self._step, np.array([line[0]]), np.array([line[1]]))
        side = np.flatnonzero(shared)
        if not len(side):
            raise SolverError(
                "one of its terminals lies inside a junction or off the copper",
                "Give it a line that is longer than half the width of the strip which that line meets.",
            )
        if not is_edge:
            self._open_length[side] += abs(step[side])
        unknown = self._new(len(side))
        self._openings.append(
            _Openings(unknown, side // 4, -np.ones(len(side)), place[side], -1j * step[side])
        )
        return unknown

    def _sum_up(self, openings: _Openings) -> None:
        cell, count = openings.cell, len(openings.cell)
        index = np.arange(count)
        flow = sparse.csr_array((openings.sign, (index, openings.unknown)), (count, self.count))

        def by_cell(weights: FloatArray) -> sparse.csr_array:
            return sparse.csr_array((weights, (cell, index)), (len(self.cells), count))

        arm = openings.place - self.cells.centres[cell]
        mean = [by_cell(part) @ flow for part in (arm.real, arm.imag)]
        normal = openings.normal / self.cells.areas[cell]
        uneven = flow - by_cell(normal.real).T @ mean[0] - by_cell(normal.imag).T @ mean[1]
        slopes = slope_moments(2 * SLOPE * np.abs(arm), arm / np.maximum(abs(arm), 1e-300))
        self.outflow: sparse.csr_array = by_cell(np.ones(count)) @ flow
        self.moments: list[sparse.csr_array] = [*mean, *(by_cell(slope) @ uneven for slope in slopes)]
        """From the unknowns to each cell's mean current times its area, in x and y, and its three slopes."""
        for moment in self.moments:
            moment.data[abs(moment.data) < 1e-10 * abs(arm).max()] = 0
            moment.eliminate_zeros()
        # The moments do not see every pattern in a cell with more than four openings, so these get an inductance.
        crowded = np.bincount(cell)[cell] > 4
        weights = crowded * abs(arm) ** 2 / (12 * math.tau * np.sqrt(self.cells.spread[cell]))
        self.stiffening: sparse.csr_array = uneven.T @ sparse.diags_array(weights) @ uneven


def slope_moments(size: Any, direction: Any) -> list[Any]:
    """The three parts of the tensor of a current that changes along its own direction."""
    x, y = np.real(direction), np.imag(direction)
    return [size * x * x, size * y * y, size * x * y * math.sqrt(2)]


def _overlap(
    start: ComplexArray, step: ComplexArray, other: ComplexArray, other_step: ComplexArray
) -> tuple[BoolArray, ComplexArray, ComplexArray]:
    """Whether segments share a stretch, its middle, and the step along it in the direction of the first."""
    length = abs(step)
    heading = step / np.maximum(length, 1e-300)
    a, b = (other - start) * heading.conj(), (other + other_step - start) * heading.conj()
    low, high = np.maximum(np.minimum(a.real, b.real), 0), np.minimum(np.maximum(a.real, b.real), length)
    shared = (abs(a.imag) < TOUCHING) & (abs(b.imag) < TOUCHING) & (high - low > TOUCHING)
    return shared, start + heading * (low + high) / 2, heading * (high - low)
