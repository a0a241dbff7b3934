import pickle

import networkx as nx
import numpy as np
import pytest
import skrf

import netsim
from netsim.elements.lines.uniform import Line
from netsim.elements.lumped import Capacitor
from netsim.netlist.native import expressions, statements
from netsim.solver import plan

F = np.array([0, 1e9, 2e9])
TUNED = """
.sweep 1GHz 2GHz 5
.param c=1pF theta=30deg
.subckt pad a k=1
capacitor C a 0 {c*k}
.ends
port P1 a
pad X1 a k=2
line T1 a b z0=70 angle=theta f0=1GHz
line T2 b c z0=40 angle=20 f0=1GHz
port P2 c
"""


def s_of(text, f=F):
    return netsim.sweep(netsim.loads(text), f).s


def test_a_circuit_built_in_code():
    circuit = netsim.Circuit("divider", f=F)
    circuit.add("port", "P1", "a")
    circuit.add("resistor", "R1", "a", "B", r=lambda f: 50 + f / 1e7)
    circuit.add("port", "P2", "b", z0="50ohm")
    network = netsim.sweep(circuit)
    assert isinstance(network, skrf.Network)
    np.testing.assert_allclose(network.s[:, 1, 0], 100 / (150 + F / 1e7))
    np.testing.assert_allclose(network.a[:, 0, 1], 50 + F / 1e7)


def test_the_solver_works_from_the_graph():
    circuit = netsim.loads("port P1 a\nload A a z=100\nload B a z=100")
    assert isinstance(circuit.graph, nx.Graph)
    assert abs(netsim.sweep(circuit, F).s).max() < 1e-15
    circuit.graph.remove_node(("part", "b"))
    np.testing.assert_allclose(netsim.sweep(circuit, F).s, 1 / 3)


def test_a_frozen_graph_stays_as_it_is():
    circuit = netsim.loads("port P a\nresistor R a 0 50")
    nx.freeze(circuit.graph)
    with pytest.raises(nx.NetworkXError, match="Frozen"):
        circuit.add("resistor", "R2", "a", "0", r=50)
    assert len(circuit.parts) == 2


def test_z_and_y_come_through_scikit_rf():
    text = "port P1 a\nport P2 b z0=75\nresistor R1 a m 10\nresistor R2 m b 20\nresistor R3 m 0 30"
    network = netsim.sweep(netsim.loads(text), [1e9])
    np.testing.assert_allclose(network.z[0], [[40, 30], [30, 50]])
    np.testing.assert_allclose(network.y[0], np.linalg.inv([[40, 30], [30, 50]]))


def test_a_complex_port_is_matched_by_its_conjugate():
    network = netsim.sweep(netsim.loads("port P1 a z0=20+30j\nload Z a z=20-30j"), F)
    assert abs(network.s).max() < 1e-15
    np.testing.assert_allclose(network.z[:, 0, 0], 20 - 30j)


@pytest.mark.parametrize("third_port", ["", "port P3 c\nload Z c z=5"])
def test_a_guide_is_matched_to_its_own_ports_also_below_cutoff(third_port):
    guide = ".medium g rectangular_guide a=22.86mm b=10.16mm\n"
    f = np.array([5e9, 10e9])
    s = s_of(f"{guide}port P1 a medium=g\nport P2 b medium=g\nline W a b medium=g l=10mm\n{third_port}", f)
    gamma = np.sqrt((np.pi / 22.86e-3) ** 2 - (2 * np.pi * f / 299792458) ** 2 + 0j)
    assert abs(s[:, 0, 0]).max() < 1e-14
    np.testing.assert_allclose(s[:, 1, 0], np.exp(-gamma * 0.01), rtol=1e-12)


def test_a_guide_port_at_dc_says_what_it_refers_to():
    circuit = netsim.loads("port P1 a medium=rlgc r=1 l=250nH c=100pF\nload Z a z=150")
    with pytest.warns(netsim.NetsimWarning, match="against 50"):
        network = netsim.sweep(circuit, F)
    assert network.z0[0, 0] == 50
    assert network.s[0, 0, 0] == pytest.approx(0.5)


@pytest.mark.parametrize("f", [0, 1e-3, 1, 1e3])
def test_an_amplifier_behind_a_capacitive_divider(f):
    text = "port P1 a\ncapacitor C1 a g 1fF\ncapacitor C2 g 0 3fF\nvcvs E g b 2\nport P2 b\nport P3 b"
    assert s_of(text, [f])[0, 1, 0] == pytest.approx(2 * 2 / 4, abs=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        "port P1 a\nresistor R a 0 -50",
        "port P1 a\nvcvs E in a 2\nvcvs F in a2 1\nload Z a2 z=1",
        "port P1 a\nvcvs E a b 2\nresistor R a b 50",
    ],
)
def test_no_solution_is_an_error(text):
    with pytest.raises(netsim.NetsimError, match="no single finite solution"):
        s_of(text, [1e9])


def test_a_long_chain_meets_no_recursion_limit():
    count = 5000
    lines = (f"line T{i} n{i} n{i + 1} z0=50 delay=1ps" for i in range(count))
    s = s_of("\n".join(["port P1 n0", f"port P2 n{count}", *lines]), [0.13e9])
    assert s[0, 1, 0] == pytest.approx(np.exp(-2j * np.pi * 0.13e9 * count * 1e-12), abs=1e-11)


def test_a_stop_band_past_the_range_of_doubles():
    cells = (f"capacitor C{i} n{i} n{i + 1} 1fF\ninductor L{i} n{i + 1} 0 1pH" for i in range(300))
    s = s_of("\n".join(["port P1 n0", "port P2 n300", *cells]), [1e6])
    assert s[0, 1, 0] == 0
    assert abs(s[0, 0, 0]) == pytest.approx(1)


def test_blocks_of_frequencies_join_up(monkeypatch):
    monkeypatch.setattr(plan, "_LONGEST_BLOCK", 7)
    f = np.linspace(0, 4e9, 41)
    halves = "line A a b z0=100 delay=0.5ns\nline B a b z0=100 delay=0.5ns"
    s = s_of(f"port P1 a\nport P2 b\n{halves}", f)
    np.testing.assert_allclose(s[:, 1, 0], np.exp(-1j * np.pi * f * 1e-9), atol=1e-12)


def test_changed_parameters_give_what_a_fresh_load_gives():
    circuit = netsim.loads(TUNED)
    before = netsim.sweep(circuit).s
    changed = circuit.with_params({"C": "2pF"}).with_params({"theta": 45})
    assert changed.params == {"c": 2e-12, "theta": 45}
    fresh = netsim.loads(TUNED.replace("c=1pF theta=30deg", "c=2pF theta=45"))
    assert (netsim.sweep(changed).s == netsim.sweep(fresh).s).all()
    assert (netsim.sweep(circuit).s == before).all()
    assert (netsim.sweep(pickle.loads(pickle.dumps(changed))).s == netsim.sweep(fresh).s).all()


def test_a_changed_parameter_neither_parses_nor_plans_nor_recomputes_the_rest(monkeypatch):
    monkeypatch.setenv("NETSIM_KERNEL", "off")  # Which would evaluate no part in Python at all.
    circuit = netsim.loads(TUNED)
    netsim.sweep(circuit)
    calls = []

    def count(owner, name):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args: calls.append(owner) or original(*args))

    for owner, name in [(Line, "response"), (Capacitor, "response"), (plan, "reduce")]:
        count(owner, name)
    count(statements, "_statement")
    count(expressions, "_Parser")
    netsim.sweep(circuit.with_params({"c": 3e-12}))
    assert calls == [Capacitor]


def test_a_value_need_only_be_valid_where_it_is_swept():
    circuit = netsim.loads("port P a z0={f/1GHz - 50}\nload Z a z=50")
    assert netsim.sweep(circuit, 100e9).s == pytest.approx(0)
    with pytest.raises(netsim.NetsimError, match="1:1: P: z0 must be above 0"):
        netsim.sweep(circuit, 1e9)


def test_a_parameter_can_move_the_sweep():
    circuit = netsim.loads(".param f0=1GHz\n.sweep {f0/2} f0 2\nport P a\nload Z a z=1")
    assert circuit.with_params({"f0": 4e9}).f.tolist() == [2e9, 4e9]


@pytest.mark.parametrize("f", [[-1], [np.nan], [], [[1, 2]], [1j], "3mm", [1, [2]]])
def test_bad_frequencies(f):
    with pytest.raises(netsim.NetsimError):
        s_of("port P a\nload Z a z=1", f)
