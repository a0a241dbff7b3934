"""The planned elimination and the cascades, in numpy and in each build of the kernel.

A point that they give up on is still solved exactly, so these tests also say which points they must not give up on.
"""

from contextlib import nullcontext

import numpy as np
import pytest
import skrf

import netsim
from netsim import progress
from netsim.solver import plan
from netsim.solver.kernel.build import INSTRUCTION_SETS
from netsim.solver.kernel.loading import kernel
from netsim.solver.nodal import ordering
from netsim.solver.pivoted import PivotedSystem
from netsim.solver.sweep import parts_and_ports
from tests.solver.exact_solver import (
    CONTROLLED,
    FREQUENCIES,
    Item,
    exact_s,
    netlist,
    random_circuit,
    random_ladder,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*only one connection")

F = np.linspace(0.11e9, 3.3e9, 19)


def use(monkeypatch, name):
    monkeypatch.setenv("NETSIM_KERNEL", name)
    return name == "off" or (kernel() is not None and kernel().name == name)


@pytest.fixture(params=["off", *INSTRUCTION_SETS])
def engine(request, monkeypatch):
    if not use(monkeypatch, request.param):
        pytest.skip("the kernel is not built for these instructions, or the processor lacks them")


@pytest.fixture
def pivoted(monkeypatch):
    """Counts the points that go to sparse LU."""
    counts, solve = [], PivotedSystem.solve
    monkeypatch.setattr(PivotedSystem, "solve", lambda *args: counts.append(args[3]) or solve(*args))
    return counts


def s_of(text, f=F):
    return netsim.sweep(netsim.loads(text), f).s


def port(node, z0=50):
    return Item("port", (node, "0"), {"z0": z0})


_EXACT = {}


def check_exact(ports, parts, f=F, tolerance=1e-11):
    s = s_of(netlist(ports, parts), f)
    for point in (0, len(f) - 1):
        key = netlist(ports, parts), f[point]
        if key not in _EXACT:
            _EXACT[key] = exact_s(ports, parts, f[point])
        assert abs(s[point] - _EXACT[key]).max() < tolerance


@pytest.mark.parametrize("seed", range(25))
def test_random_active_circuits(seed, monkeypatch):
    ports, parts = random_circuit(seed, CONTROLLED, most_nodes=5)
    f = np.geomspace(1e3, 1e10, 22)
    expected = np.array([exact_s(ports, parts, x) for x in f[[0, 11, 21]]])
    for name in ("off", *INSTRUCTION_SETS):
        if use(monkeypatch, name):
            s = s_of(netlist(ports, parts), f)[[0, 11, 21]]
            assert abs(s - expected).max() < 1e-9 * max(1, abs(expected).max()), name


def test_a_chain_of_every_link_that_the_kernel_knows(engine, pivoted):
    values = {"resistor": {"r": 30.0}, "inductor": {"l": 4e-9}, "capacitor": {"c": 2e-12}}
    parts = []
    for n, kind in enumerate([*values] * 2):
        line = {"z0": 40 + 7 * n, "angle": 20 + 1111 * n, "f0": 1e9}
        parts += [Item(kind, (f"n{n}", f"m{n}"), values[kind]), Item(kind, ("0", f"m{n}"), values[kind])]
        parts.append(Item("line", (f"m{n}", f"n{n + 1}"), line))
    check_exact(
        [port("n0"), port("n6", 20 - 35j)], parts, tolerance=1e-12
    )  # The longest line has 300 radians to round.
    assert not pivoted


@pytest.mark.parametrize("seed", range(30))
def test_random_ladders_with_stubs_and_tanks(seed, monkeypatch, pivoted):
    ports, parts = random_ladder(seed)
    expected = np.array([exact_s(ports, parts, f) for f in FREQUENCIES])
    for name in ("off", *INSTRUCTION_SETS):
        if use(monkeypatch, name):
            assert abs(s_of(netlist(ports, parts), FREQUENCIES) - expected).max() < 1e-9, name
            pivoted.clear()
            s_of(netlist(ports, parts), 0.37e9)
            # Only two exact shorts or opens in a row leave nothing to multiply.
            assert not pivoted or any(part.values.get("angle") == 0 for part in parts), name


def test_a_ladder_with_side_branches_is_one_chain(engine, pivoted):
    parts = []
    for n in range(12):
        here, onward = (f"n{n}", f"n{n + 1}")[:: (-1) ** n]
        parts.append(Item("line", (here, onward), {"z0": 40 + n, "angle": 20 + n, "f0": 1e9}))
        parts.append(Item("inductor", (f"n{n}", f"t{n}"), {"l": 1e-9 * (n + 1)}))
        parts.append(Item("capacitor", (f"t{n}", "0"), {"c": 1e-13}))
    ports = [port("n0"), port("n12")]
    check_exact(ports, parts)
    reduction = plan.Plan(*parts_and_ports(netsim.loads(netlist(ports, parts)))).reduction
    assert [len(cascade.links) for cascade in reduction.cascades if cascade.end is None] == [24]
    assert not pivoted


@pytest.mark.parametrize("most_in_the_kernel", [400, 0])
def test_a_vector_fit_gives_its_rational_function(engine, pivoted, monkeypatch, most_in_the_kernel):
    """States of 1 F and picohms, driven through a row of ammeters, as scikit-rf writes them."""
    monkeypatch.setattr(ordering, "_MOST_IN_THE_KERNEL", most_in_the_kernel)
    poles, residues = 2e9 * np.arange(1, 7), 2e8 * np.array([1, -2, 3, -1, 2, -3])
    cards = ["fit", "VP p 0 portnum 1 z0 50", "V1 p s 0", "R1 s 0 50"]
    for n, (pole, residue) in enumerate(zip(poles.tolist(), residues.tolist(), strict=True)):
        cards += [f"C{n} x{n} 0 1", f"RP{n} x{n} 0 {1 / pole!r}", f"GR{n} 0 s x{n} 0 {residue / 25}"]
        cards += [f"GX{n} 0 x{n} p 0 0.5", f"FX{n} 0 x{n} V1 25"]
    f = np.linspace(0, 5e9, 21)
    expected = (residues / (2j * np.pi * f[:, None] + poles)).sum(axis=1)
    np.testing.assert_allclose(s_of("\n".join([*cards, ".end"]), f)[:, 0, 0], expected, atol=1e-14)
    assert not pivoted


@pytest.mark.parametrize("most_in_the_kernel", [400, 0])
def test_a_plane_of_milliohms_is_not_given_up_on(engine, pivoted, monkeypatch, most_in_the_kernel):
    monkeypatch.setattr(ordering, "_MOST_IN_THE_KERNEL", most_in_the_kernel)
    text, f = ["port P1 n0", "port P2 n8", "resistor RV n2 0 2e-3"], np.geomspace(1e3, 1e9, 7)
    edges = [(n, n + 1) for n in range(9) if n % 3 < 2] + [(n, n + 3) for n in range(6)]
    text += [f"capacitor C{n} n{n} 0 {n + 1}e-12" for n in range(9)]
    for a, b in edges:
        text += [f"resistor R{a}{b} n{a} m{a}{b} {a + 1}e-6", f"inductor L{a}{b} m{a}{b} n{b} {b}e-10"]
    # Branch currents and node voltages together, which is well scaled for so low an impedance.
    incidence = np.array([np.eye(9)[a] - np.eye(9)[b] for a, b in edges])
    conductances, (starts, stops) = np.array([0.02, 0, 500, 0, 0, 0, 0, 0, 0.02]), np.transpose(edges)
    for s, jw in zip(s_of("\n".join(text), f), 2j * np.pi * f, strict=True):
        y, z = conductances + jw * 1e-12 * np.arange(1, 10), (starts + 1) * 1e-6 + jw * stops * 1e-10
        seen = np.linalg.inv(np.block([[np.diag(y), incidence.T], [incidence, -np.diag(z)]]))
        assert abs(s - (seen[:9:8, :9:8] / 25 - np.eye(2))).max() < 1e-12
    assert not pivoted


@pytest.mark.parametrize(("side", "layers", "ports"), [(21, 1, 2), (15, 2, 11), (13, 1, 11)])
def test_planes_with_wide_supernodes(engine, pivoted, side, layers, ports):
    """Layers are not joined, so that the elimination has several trees."""
    random, f, cells = (
        np.random.default_rng(side),
        F[::9],
        np.arange(layers * side**2).reshape(-1, side, side),
    )
    starts = np.concatenate([cells[:, 1:].ravel(), cells[:, :, 1:].ravel()])
    stops = np.concatenate([cells[:, :-1].ravel(), cells[:, :, :-1].ravel()])
    henries, at = random.uniform(1e-10, 1e-9, len(starts)), random.choice(cells.size, ports, replace=False)
    text = [f"port P{n} n{n}" for n in at] + [f"capacitor C{n} n{n} 0 1pF rp=5e3" for n in cells.flat]
    text += [f"inductor L{a}_{b} n{a} n{b} {x}" for a, b, x in zip(starts, stops, henries, strict=True)]
    unit = np.eye(cells.size)
    incidence, drive = unit[starts] - unit[stops], unit[:, at]
    stiffness, loads = incidence.T / henries @ incidence, unit / 5e3 + drive @ drive.T / 50
    for s, jw in zip(s_of("\n".join(text), f), 2j * np.pi * f, strict=True):
        v = np.linalg.solve(stiffness / jw + jw * 1e-12 * unit + loads, drive)
        np.testing.assert_allclose(s, v[at] / 25 - np.eye(ports), atol=1e-11, rtol=0)
    assert not pivoted


def test_a_postorder_keeps_each_subtree_together():
    # 0 and 2 hang on 4, and 1 on 3, which hangs on 5. 7 is joined to nothing.
    rows, columns = np.array([[4, 2, 4, 1, 6, 3, 4, 5], [0, 4, 4, 3, 1, 5, 6, 6]])
    parents = ordering._elimination_tree(rows, columns, 8)
    assert parents == [4, 3, 4, 5, 6, 6, 8, 8]
    assert ordering._postorder(parents).argsort().tolist() == [0, 2, 4, 1, 3, 5, 6, 7]


@pytest.mark.parametrize("henries", [[1e-21], [1e-21, 1e-14, 1e-7]])
def test_near_shorts_in_a_loop_do_not_pass_for_shorts_to_ground(engine, henries):
    """Their admittances swallow the rest of their nodes', and the wrong voltages then look harmless."""
    f = np.array([1e-170, *np.geomspace(1e-40, 1e-3, 12), 1e18])
    nodes = [f"n{n}" for n in range(len(henries) + 1)]
    text = [f"inductor L{n} n{n} n{n + 1} {l}" for n, l in enumerate(henries)]
    text += [f"resistor R{node}{end} {node} {end} {50 * len(nodes)}" for node in nodes for end in "ab"]
    s = s_of("\n".join(["port P1 a", "port P2 b", "resistor R n0 0 50", *text]), f)
    # A tee of three times 50 Ω.
    assert abs(s[:-1] - 0.25).max() < 1e-9


def test_a_second_tape_takes_the_points_that_the_first_loses(engine, pivoted):
    parts = [Item("inductor", tuple(pair), {"l": 1e-9 * n}) for n, pair in enumerate(["ab", "bc", "ca"], 1)]
    check_exact(
        [port(node) for node in "abc"], parts, np.append(np.geomspace(1e2, 2e3, 20), 1e9), tolerance=1e-10
    )
    assert not pivoted


def test_coupled_windings(engine, pivoted):
    henries = 1e-9 * np.array([[4, 1, 0.5], [1, 3, -0.7], [0.5, -0.7, 2]])
    text = "port P1 a\nport P2 b\nport P3 c\ncoupled_inductors K a b c l1=4n l2=3n l3=2n m1_2=1n m1_3=0.5n m2_3=-0.7n"
    z = 2j * np.pi * F[:, None, None] * henries
    np.testing.assert_allclose(
        s_of(text), np.linalg.solve(z + 50 * np.eye(3), z - 50 * np.eye(3)), atol=1e-14
    )
    assert not pivoted


@pytest.mark.parametrize(("ohms", "port_ohms"), [(50, 50), (75, 50), (50, 30 + 20j)])
def test_blocks_of_s_cascade_as_in_scikit_rf(engine, pivoted, random_network, ohms, port_ohms):
    blocks = [random_network(4, z0=z0, seed=seed, points=11) for seed, z0 in enumerate([50, ohms, 50])]
    circuit = netsim.Circuit(f=blocks[0].f)
    for n, node in enumerate(["a0", "b0", "a3", "b3"]):
        circuit.add("port", f"P{n}", node, z0=port_ohms if n else 50)
    for n, block in enumerate(blocks):
        circuit.add("touchstone", f"B{n}", f"a{n}", f"b{n}", f"a{n + 1}", f"b{n + 1}", network=block)
    for block in blocks:
        block.renormalize(50)
    expected = skrf.network.cascade_list(blocks)
    expected.renormalize(np.array([50, *[port_ohms] * 3]))
    np.testing.assert_allclose(netsim.sweep(circuit).s, expected.s, atol=1e-11)
    assert not pivoted


def test_progress_follows_the_slow_points(monkeypatch):
    """Parallel wires leave a current free, so that every point is slow, and the bar must move with them."""
    steps = []
    monkeypatch.setattr(plan, "batches", lambda wanted, _: np.flatnonzero(wanted)[:, None])
    with progress.listening(lambda label, total: nullcontext(steps.append)):
        s = s_of("port P1 a\nport P2 b\nresistor A a b 0\nresistor B a b 0", F[:5])
    np.testing.assert_allclose(s[:, 1, 0], 1)
    assert steps == [0, 1, 1, 1, 1, 1]
