"""Modified nodal analysis: from branches to stamps, with as few unknowns as will do.

Voltages are in volts and admittances are j·Y·ohms, where `ohms` is the ports' impedance level.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from netsim.constants import BoolArray, ComplexArray, IntArray
from netsim.elements.responses import Entry, Inductances, ManyPort, OnePort, Scattering, TwoPort
from netsim.network.references import Reference, divided
from netsim.solver.families import Family
from netsim.solver.nodal.stamps import StampList, Stamps
from netsim.solver.terminations import drive_of, impedance_level
from netsim.solver.wiring import GROUNDED, NodePair

# A branch whose admittance is above this has its current as an unknown: at first, and where that failed.
_LARGEST_ADMITTANCE, _LARGEST_WITH_CARE = 1e6, 1e2
_MOST_CONDITION = 1e3
# Its square is −2j, which turns the impedances between terminated ports into S.
_WAVE = 1 - 1j


class NodalAssembly:
    """The stamps of a circuit on one block of frequencies.

    A branch has its currents as unknowns if it has no usable admittance at any of the points `probes`. With
    `careful`, more branches do, and pivots are chosen by value. With `merge`, nodes that only join two waves or
    two shorts are left out.
    """

    def __init__(
        self,
        families: Sequence[Family],
        ports: Sequence[NodePair],
        terminations: Reference,
        probes: list[int],
        *,
        careful: bool = False,
        merge: bool = True,
    ) -> None:
        self._ohms = impedance_level(terminations)
        self._probes = probes
        self._largest = (_LARGEST_WITH_CARE if careful else _LARGEST_ADMITTANCE) / self._ohms
        self._careful = careful
        port_pairs = np.array(ports, np.intp)
        uses = np.bincount(np.concatenate([port_pairs.ravel(), *(x.pairs.ravel() for x in families)]))
        self._is_joint = (uses == 2) & merge
        self._is_joint[GROUNDED] = False
        self._list = StampList(len(uses), len(ports))
        self._list.needs_pivoting = careful
        self.terminals = [self._list.terminals(family.pairs) for family in families]
        """For each family, of shape (members, terminal pairs)."""
        self._wires: list[tuple[IntArray, IntArray]] = []
        """Their nodes and terminals. Like ammeters, they are shorts whose currents are unknown."""
        sources, blocks = [], []
        for family, terminals in zip(families, self.terminals, strict=True):
            response = family.response
            if family.source is not None:
                sources.append((family, terminals))
            elif isinstance(response, OnePort):
                self._add_one_ports(family, response, terminals)
            elif isinstance(response, TwoPort):
                self._add_two_ports(family, response, terminals)
            elif isinstance(response.compact, Scattering):
                blocks.append((response.compact, family.pairs[0], terminals[0]))
            else:
                self._add_many_port(family, response, terminals)
        self._add_sources(sources)
        is_direct = self._add_blocks(blocks, port_pairs, terminations)
        self._add_ports(port_pairs, terminations, ~is_direct)
        self.stamps: Stamps = self._list.finish()

    def _probed(self, values: Entry) -> Entry:
        return values if values.shape[1] == 1 else values[:, self._probes]

    def _add_one_ports(self, family: Family, response: OnePort, terminals: IntArray) -> None:
        y = np.divide(response.u, response.v)
        # However large, an admittance to ground cancels against nothing.
        largest = np.where((family.pairs[:, 0] == GROUNDED).any(axis=1), np.inf, self._largest)
        usable = (abs(self._probed(y)) < largest[:, None]).any(axis=1)
        ends = terminals[usable, 0]
        if len(ends) == len(terminals):
            self._list.add(ends, ends, y, self._ohms)
            return
        self._list.add(ends, ends, y[usable], self._ohms)
        is_wire = ~response.v.any(axis=1) & (response.u.shape[1] == 1) & (response.u[:, 0] != 0)
        self._wires.append((family.pairs[is_wire, 0], terminals[is_wire, 0]))
        self._add_currents(family, terminals, ~(usable | is_wire))

    def _add_two_ports(self, family: Family, response: TwoPort, terminals: IntArray) -> None:
        a, b, _, d, forward, backward = response
        over = 1 / b
        y11, y21 = d * over, forward * over
        y22, y12 = y11 if a is d else a * over, y21 if forward is backward else backward * over
        usable = (abs(self._probed(y12) * self._probed(y21)) < self._largest**2).any(axis=1)
        if not usable.all():
            y11, y12, y21, y22 = y11[usable], y12[usable], y21[usable], y22[usable]
        first, second = terminals[usable].T
        self._list.symmetric &= forward is backward
        self._list.add(first, first, y11, self._ohms)
        self._list.add(second, second, y22, self._ohms)
        self._list.add(first, second, y12, -self._ohms)
        self._list.add(second, first, y21, -self._ohms)
        self._add_currents(family, terminals, ~usable)

    def _add_many_port(self, family: Family, response: ManyPort, terminals: IntArray) -> None:
        ends, compact = terminals[0], response.compact
        if isinstance(compact, Inductances) and not self._careful:
            stored = abs(np.linalg.eigvalsh(compact.henries))
            if stored.max() < _MOST_CONDITION * stored.min():
                inverse = np.linalg.inv(compact.henries)
                self._list.add_matrix(ends, ends, self._ohms / compact.omega, (inverse + inverse.T) / 2)
                return
        probed = _admittances(response.at(self._probes))
        if (abs(probed).max(axis=(1, 2)) < self._largest).any():
            self._list.symmetric = False
            self._list.add_matrix(ends, ends, _admittances(response), self._ohms)
        else:
            self._add_currents(family, terminals, np.ones(1, bool))

    def _add_currents(self, family: Family, terminals: IntArray, which: BoolArray) -> None:
        """The members' own equations, with an unknown current for each terminal pair."""
        if not which.any():
            return
        on_v, on_u = family.members(which).equations().normalised(self._ohms)
        ends = terminals[which]
        currents = self._list.unknowns(ends.size).reshape(ends.shape)
        self._list.needs_pivoting = True
        self._list.add(ends.ravel(), currents.ravel(), 1.0)
        for values, columns in ((on_v, ends), (on_u, currents)):
            member, row, column = np.nonzero(values.any(axis=1))
            self._list.add(currents[member, row], columns[member, column], values[member, :, row, column])

    def _add_sources(self, sources: Sequence[tuple[Family, IntArray]]) -> None:
        sensing = [(x.pairs[:, 0], ends[:, 0]) for x, ends in sources if x.source and x.source.senses_current]
        shorts = [*sensing, *(wires for wires in self._wires if len(wires[0]))]
        currents = self._add_ammeters(*map(np.concatenate, zip(*shorts, strict=True))) if shorts else {}
        for family, terminals in sources:
            source, response = family.source, family.response
            assert source is not None and isinstance(response, TwoPort)
            self._list.symmetric = False
            inputs, outputs = terminals.T
            scale: complex = 1.0
            if source.senses_current:
                inputs, scale = np.array([currents[end] for end in inputs.tolist()]), -1j / self._ohms
            if source.gives_current:
                self._list.add(outputs, inputs, response.forward, 1j * self._ohms * scale)
            else:
                self._list.add(self._add_shorts(outputs), inputs, response.forward, -scale)

    def _add_shorts(self, ends: IntArray) -> IntArray:
        """Gives the unknowns of their currents, whose equations say that the voltages are zero."""
        currents = self._list.unknowns(len(ends))
        self._list.needs_pivoting = True
        self._list.add(ends, currents, 1.0)
        self._list.add(currents, ends, 1.0)
        return currents

    def _add_ammeters(self, pairs: IntArray, ends: IntArray) -> dict[int, int]:
        """Gives the current of each terminal. Ammeters and wires in a row, as SPICE's F sources make, share one."""
        rows = list(zip(*pairs.T.tolist(), ends.tolist(), strict=True))
        joints = {a for a, _, _ in rows if self._is_joint[a]} & {b for _, b, _ in rows}
        if not joints:
            return dict(zip(ends.tolist(), self._add_shorts(ends).tolist(), strict=True))
        following = {row[0]: row for row in rows if row[0] in joints}
        heads = [row for row in rows if row[0] not in joints]
        spans: list[NodePair] = []
        span_of = {}
        while heads or following:
            start, stop, end = heads.pop() if heads else following.popitem()[1]
            span_of[end] = len(spans)
            while stop in following:
                _, stop, end = following.pop(stop)
                span_of[end] = len(spans)
            spans.append((start, stop))
        currents = self._add_shorts(self._list.terminals(np.array(spans, np.intp))).tolist()
        return {end: currents[span] for end, span in span_of.items()}

    def _add_blocks(
        self,
        blocks: Sequence[tuple[Scattering, IntArray, IntArray]],
        ports: IntArray,
        terminations: Reference,
    ) -> BoolArray:
        """Parts that are given by S, with their waves as unknowns. Gives the ports that those meet directly."""
        is_direct = np.zeros(len(ports), bool)
        if not blocks:
            return is_direct
        self._list.symmetric = False
        port_ohms = np.where(terminations.plain_ports(), terminations.z0[0].real, np.nan)
        pairs = np.concatenate([ports, *(block[1] for block in blocks)])
        ohms = np.concatenate([port_ohms, *(block[0].ohms for block in blocks)])
        # A port's unknown is the wave that it sends, and its equation gives the wave that it receives.
        leaving = np.append(self._list.ports, self._list.unknowns(len(pairs) - len(ports)))
        arriving, equations = leaving.copy(), leaving.copy()
        at_node = np.arange(len(pairs)) >= len(ports)
        waiting: dict[tuple[int, float], int] = {}
        for n, ((node, reference), z) in enumerate(zip(pairs.tolist(), ohms.tolist(), strict=True)):
            other = waiting.setdefault((node, z), n) if reference == GROUNDED and self._is_joint[node] else n
            if other == n or n < len(ports):
                continue
            at_node[[n, other]] = False
            arriving[n], arriving[other] = leaving[other], leaving[n]
            if other < len(ports):
                is_direct[other], equations[n] = True, leaving[other]
        inner = leaving[len(ports) :][equations[len(ports) :] == leaving[len(ports) :]]
        self._list.add(inner, inner, -1.0)

        # Elsewhere the two waves add up to the node's voltage, and their difference is the current.
        ends = np.concatenate([block[2] for block in blocks])[at_node[len(ports) :]]
        arriving[at_node] = self._list.unknowns(len(ends))
        incident, outgoing, ratio = arriving[at_node], leaving[at_node], self._ohms / ohms[at_node]
        self._list.add(incident, incident, -1.0)
        self._list.add(incident, outgoing, -1.0)
        self._list.add(incident, ends, _WAVE, ratio**0.5)
        self._list.add(ends, outgoing, _WAVE, ratio**0.5)
        self._list.add(ends, ends, 1j, ratio)
        first = len(ports)
        for block, _, _ in blocks:
            own = slice(first, first + len(block.ohms))
            self._list.add_matrix(equations[own], arriving[own], block.s)
            first = own.stop
        return is_direct

    def _add_ports(self, pairs: IntArray, terminations: Reference, which: BoolArray) -> None:
        ends, borders = self._list.terminals(pairs[which]), self._list.ports[which]
        z, coupling = terminations.z0.T[which], port_couplings(terminations).T[which]
        self._list.add(ends, ends, 1j * self._ohms / z)
        self._list.add(ends, borders, coupling)
        self._list.add(borders, ends, coupling)
        self._list.add(borders, borders, 1.0 if terminations.s_def == "traveling" else z.conj() / z, -1.0)


def port_couplings(terminations: Reference) -> ComplexArray:
    """The entries between each port's unknown and its nodes; shape (points or 1, ports)."""
    return np.asarray(drive_of(terminations) * (_WAVE * impedance_level(terminations) ** 0.5))


def _admittances(response: ManyPort) -> ComplexArray:
    """j·Y, or NaN where there is none."""
    on_v, on_u = response
    return -divided(on_v.mT, on_u.mT).mT
