"""Circuits built in code: parameters, goals, nesting and functions, against closed forms."""

import copy
import os
import pickle

import numpy as np
import pytest
import skrf

import netsim
from netsim import NetsimError, NetsimWarning

F = np.linspace(1e9, 2e9, 3)
OMEGA = 2 * np.pi * F


def one_port(**params):
    circuit = netsim.Circuit("outer", F)
    circuit.param(**params)
    circuit.add("port", "P1", "a")
    return circuit


def two_port(kind, *nodes, **values):
    circuit = netsim.Circuit("outer", F)
    circuit.add("port", "P1", "a")
    circuit.add(kind, "X", *nodes or "ab", **values)
    circuit.add("port", "P2", "b")
    return circuit


def impedance(circuit, **params):
    return netsim.sweep(circuit.with_params(params)).z[:, 0, 0]


def series(name="cell"):
    cell = netsim.Circuit(name)
    cell.param(r=10, half="{r/2}")
    cell.add("port", "P1", "in")
    cell.add("resistor", "R1", "in", "mid", r="half")
    cell.add("resistor", "R2", "mid", "out", r="half")
    cell.add("port", "P2", "out")
    return cell


def test_parameters_expressions_and_functions_mix():
    circuit = one_port(r=30, l="1nH")
    circuit.add("resistor", "R", "a", "b", r="{2*r}")
    circuit.add("inductor", "L", "b", "c", l="l")
    circuit.add("load", "Z", "c", z=lambda f: f / 1e9, temp="{10*r}")
    np.testing.assert_allclose(impedance(circuit), 60 + 1e-9j * OMEGA + F / 1e9)
    np.testing.assert_allclose(impedance(circuit, r=5, l="3nH"), 10 + 3e-9j * OMEGA + F / 1e9)
    assert list(netsim.sweep_steps(circuit, {"l": "1nH:2nH:2"})) == ["l=1nH", "l=2nH"]


def test_a_medium_follows_its_parameters():
    circuit = one_port(er=4)
    circuit.medium("cable", "coax", d_outer=np.e * 1e-3, er="er")
    circuit.add("stub", "S", "a", medium="cable", d_inner="1mm", l=0.01, end="short")
    expected = 59.9584916j / 3 * np.tan(OMEGA * 3 * 0.01 / 299792458)
    np.testing.assert_allclose(impedance(circuit, er=9), expected, rtol=1e-8)


def test_a_copy_and_its_original_grow_apart():
    first = one_port(r=10)
    first.add("load", "A", "a", z="r")
    second = first.with_params({"r": 40})
    first.param(x=10)
    first.add("load", "B", "a", z="x")
    second.add("load", "B", "a", z="{r}")
    assert (first.params, second.params) == ({"r": 10, "x": 10}, {"r": 40})
    assert [impedance(x)[0] for x in (first, second)] == pytest.approx([5, 20])
    assert impedance(second, r=60)[0] == pytest.approx(30)


def test_a_loaded_circuit_can_be_extended_with_its_own_names():
    circuit = netsim.loads(
        ".sweep 1GHz 1GHz 1\n.param r=30\n.subckt z a\nload L a z=r\n.ends\nport P a\nz X a"
    )
    circuit.add("z", "Y", "a")
    circuit.add("load", "L", "a", z="r")
    assert impedance(circuit, r=60) == pytest.approx([20])


def test_a_removed_part_can_be_added_again():
    circuit = one_port(r=10)
    circuit.add("load", "A", "a", z="r")
    for value, ohms in (("{2*r}", 6), (7, 7)):
        circuit.graph.remove_node(("part", "a"))
        circuit.add("load", "A", "a", z=value)
        assert impedance(circuit, r=3)[0] == pytest.approx(ohms)


def test_a_later_use_decides_that_m_is_metre_in_all_uses():
    circuit = one_port(span="2m")
    circuit.add("resistor", "R", "a", "b", r="{10*span}")
    circuit.add("stub", "S", "b", z0=50, vf=1, l="span", end="short")
    np.testing.assert_allclose(impedance(circuit), 20 + 50j * np.tan(OMEGA * 2 / 299792458))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda c: c.add("load", "B", "a", z="{rr}"), "Did you mean 'r'"),
        (lambda c: c.add("capacitor", "B", "a", 0, c="l"), "must be a capacitance"),
        (lambda c: c.add("load", "a", "a", z="r"), "duplicate name"),
        (lambda c: c.add("load", "P1", "a", z="r"), "duplicate name"),
        (lambda c: c.add("load", "B\n.temp 0", "a", z="r"), "cannot be a name"),
        (lambda c: c.param(x=1, y="{1/0}"), "no finite value"),
        (lambda c: c.param(R=2), "with_params"),
        (lambda c: c.param(x=len), "must be a number or text"),
        (lambda c: c.param(x=np.nan), "finite"),
        (lambda c: c.param(c0="1pF"), "built-in meaning"),
        (lambda c: c.medium("x", "coax", err=2), "Did you mean 'er'"),
        (lambda c: c.add(series(), "B", "a"), "takes 2 nodes"),
        (lambda c: c.add(series(), "B", "a", 0, rr=1), "no key 'rr'"),
        (lambda c: c.add(netsim.Circuit(), "B"), "no ports"),
        (lambda c: c.add(lambda f: 0, "B", "a", z0=75), "cannot be called"),
    ],
)
def test_a_mistake_leaves_the_circuit_as_it_was(mistake, message):
    circuit = one_port(r=10, l="1nH")
    circuit.add("load", "A", "a", z="{r*c0/c0}")
    with pytest.raises(NetsimError, match=message):
        mistake(circuit)
    circuit.param(x=30)
    circuit.add("load", "B", "a", z="x")
    assert impedance(circuit, r=60)[0] == pytest.approx(20)


def test_a_loose_node_is_noticed():
    circuit = one_port(r=10)
    circuit.add("resistor", "R", "a", "b", r="r")
    with pytest.warns(NetsimWarning, match="'b' has only one connection"):
        netsim.sweep(circuit)


def test_nested_circuits_keep_their_own_nodes_and_parameters():
    pair = netsim.Circuit("pair")
    pair.param(r=1)
    pair.add("port", "P1", "in")
    pair.add(series(), "A", "in", "mid", r="r")
    pair.add(series().with_params({"r": 4}), "B", "mid", "out")
    pair.add("port", "P2", "out")
    circuit = one_port(r=100, n=3)
    instance = circuit.add(pair, "X", "a", "mid", r="{r/10}")
    circuit.add(pair, "Y", "mid", 0, repeat="n")
    assert instance.s(1e9)[0, 1, 0] == pytest.approx(100 / 114)
    assert circuit["X.A.R1"].nodes == ("a", "x.a.mid")
    assert [impedance(circuit)[0], impedance(circuit, r=200, n=2)[0]] == pytest.approx([29, 34])


def test_ports_on_one_node_and_floating_ports_become_pins():
    shunt = netsim.loads("port P1 a\nport P2 a\nresistor R a 0 50")
    assert netsim.sweep(two_port(shunt)).s[0, 1, 0] == pytest.approx(2 / 3)
    floating = netsim.loads("port P1 a b\nresistor R a b 50")
    assert netsim.sweep(two_port(floating)).s[0, 1, 0] == pytest.approx(2 / 3)


def test_a_nested_circuit_keeps_its_temperature_and_the_units_of_its_keys():
    pad = netsim.loads(".param turn=30deg\n.temp 100\nport P1 a\nattenuator A a b {20*sin(turn)}\nport P2 b")
    assert netsim.noise(two_port(pad)).temperature == pytest.approx([900] * 3)
    assert netsim.noise(two_port(pad, turn=90, temp=1)).temperature == pytest.approx([99] * 3)


def test_an_outer_name_does_not_reach_into_a_nested_circuit():
    inner = netsim.loads("port P a\nload L a z={c0/1e7}")
    with pytest.raises(NetsimError, match="built-in 'c0'"):
        one_port(c0=1).add(inner, "X", "a")


def test_the_tolerances_of_a_nested_circuit_are_not_dropped_in_silence():
    inner = series()
    inner.tolerance("r 5%")
    with pytest.warns(NetsimWarning, match="do not hold"):
        two_port(inner)


def uneven(f):
    return np.moveaxis(np.array([[0.1 + 0 * f, 0.2j + 0 * f], [f / 1e10, 0.3 + 0 * f]]), -1, 0)


@pytest.mark.parametrize("points", [1, 2, 3])
@pytest.mark.parametrize(
    "function",
    [uneven, lambda f: np.moveaxis(uneven(f), 0, -1), lambda f: [[0.1, 0.2j], [f / 1e10, 0.3]]],
)
def test_a_function_may_give_its_matrices_in_any_usual_shape(function, points):
    np.testing.assert_allclose(netsim.sweep(two_port(function), F[:points]).s, uneven(F[:points]))


@pytest.mark.parametrize("ports", [1, 2, 3])
@pytest.mark.parametrize("matrix", ["s", "y", "z"])
def test_a_function_of_any_size_and_matrix(ports, matrix):
    s = np.random.default_rng(1).normal(size=(ports, ports, 2)) @ [0.2, 0.2j]
    network, circuit = skrf.Network(f=[1e9], s=s[None], z0=75), netsim.Circuit(f=F)
    circuit.add(lambda f: getattr(network, matrix)[0], "X", *"abc"[:ports], matrix=matrix, reference=75)
    for node in "abc"[:ports]:
        circuit.add("port", node, node)
    np.testing.assert_allclose(netsim.sweep(circuit).z[2], network.z[0])


@pytest.mark.parametrize(
    "wrong", [None, "text", 0.5, [0.1, 0.2], np.eye(3), np.ones((7, 2, 2)), [[np.nan] * 2] * 2]
)
def test_a_function_that_gives_no_matrix_is_named(wrong):
    with pytest.raises(NetsimError, match="X: the function"):
        netsim.sweep(two_port(lambda f: wrong))


def test_a_name_that_is_no_parameter_yet_gets_a_hint():
    with pytest.raises(NetsimError, match=r"Circuit\.param"):
        two_port("resistor", r="later")


def test_a_passive_function_has_thermal_noise_and_an_active_one_a_warning():
    assert netsim.noise(two_port(lambda f: [[0, 0.5], [0.5, 0]])).temperature == pytest.approx([870] * 3)
    with pytest.warns(NetsimWarning, match="gain but no noise data"):
        netsim.noise(two_port(lambda f: [[0, 0], [5, 0]]))


def test_a_function_is_asked_again_at_each_sweep():
    circuit, ohms = one_port(r=10), [10]
    circuit.add("resistor", "R", "a", "b", r="r")
    circuit.add("load", "Z", "b", z=lambda f: ohms[0])
    assert impedance(circuit)[0] == pytest.approx(20)
    ohms[0] = 30
    assert impedance(circuit)[0] == pytest.approx(40)


def test_the_arguments_of_a_function_can_be_fitted():
    circuit = one_port(c="1pF")
    circuit.add(lambda f, C: 0.02 + 2j * np.pi * f * C, "X", "a", matrix="y", C="c")
    y = 50 * (0.02 + 1.7e-12j * OMEGA)
    measured = skrf.Network(f=F, s=(1 - y) / (1 + y), z0=50)
    fit = netsim.fit(circuit, measured, vary="c=0.1pF:5pF", starts=1)
    assert fit.params["c"].value == pytest.approx(1.7e-12, rel=1e-6, abs=0)


def test_optimising_finds_the_quarter_wave_transformer_and_saves_it(tmp_path):
    circuit = one_port(z=60)
    circuit.add("line", "T", "a", "b", z0="z", angle=90, f0="1GHz")
    circuit.add("load", "L", "b", z=200)
    circuit.goal("S11 below -80dB at 1GHz")
    assert netsim.optimize(circuit, vary="z=50:200", starts=1, output=tmp_path / "tuned.net").ok
    assert netsim.load(tmp_path / "tuned.net").params["z"] == pytest.approx(100, rel=1e-4)


def test_yield_takes_a_local_function_to_its_workers(tmp_path):
    def ohms(f, r):
        (tmp_path / f"{os.getpid()}.pid").touch()
        return r

    circuit = one_port(r=50)
    circuit.f = np.linspace(1e9, 2e9, 2001)  # Or one batch would hold all trials, and no worker get any.
    circuit.add(ohms, "X", "a", matrix="z", r="r")
    circuit.tolerance("r uniform 20%")
    circuit.goal("vswr(S11) below 1.1")
    one, two = (netsim.estimate_yield(circuit, trials=200, workers=count) for count in (1, 2))
    assert one.passed == two.passed == np.sum((one.samples["r"] > 50 / 1.1) & (one.samples["r"] < 55))
    assert len(list(tmp_path.glob("*.pid"))) > 1


@pytest.mark.parametrize("way", ["repeated", "repeated function", "nested", "replaced"])
def test_trials_that_are_solved_together_see_the_whole_circuit(way):
    """Each way puts 4r in series with a load of r, but the last, which puts a fixed 40 Ω there."""
    circuit = one_port(r=10)
    circuit.add("resistor", "LOAD", "b", "0", r="r")
    if way == "repeated":
        circuit.add("resistor", "X", "a", "b", r="r", repeat=4)
    elif way == "repeated function":
        circuit.add(lambda f, r: np.array([[1, -1], [-1, 1]]) / r, "X", "a", "b", matrix="y", r="r", repeat=4)
    elif way == "nested":
        inner = one_port(z=1)
        inner.add("port", "P2", "b")
        inner.add(lambda f, z: z, "Z", "a", "b", ports=1, matrix="z", z="z")
        circuit.add(inner, "X", "a", "b", z="{4*r}")
    else:
        circuit.add("resistor", "X", "a", "b", r="{4*r}")
        circuit.graph.remove_node(("part", "x"))
        circuit.add("resistor", "X", "a", "b", r=40)
    circuit.tolerance("r uniform 30%")
    circuit.goal("vswr(S11) below 1.04 at 1GHz")
    found = netsim.estimate_yield(circuit, trials=100, workers=1)
    ohms = 40 + found.samples["r"] if way == "replaced" else 5 * found.samples["r"]
    assert found.passed == np.sum((ohms > 50 / 1.04) & (ohms < 52))


def test_a_function_in_a_medium_goes_to_a_worker():
    circuit = one_port(d="1mm")
    circuit.medium("cable", "coax", d_inner="d", d_outer="3mm", er=lambda f: 2 + f / 1e10)
    circuit.add("stub", "S", "a", medium="cable", l="1cm", end="open")
    assert netsim.sweep(pickle.loads(pickle.dumps(circuit)), 1e9) == netsim.sweep(circuit, 1e9)


@pytest.mark.parametrize("copied", [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy])
def test_a_copy_can_be_built_on(copied):
    circuit = one_port(r=10)
    circuit.add(lambda f, r: r, "X", "a", matrix="z", r="r")
    other = copied(circuit)
    other.add(series(), "Y", "a", 0, r="r")
    assert [impedance(x, r=30)[0] for x in (circuit, other)] == pytest.approx([30, 15])
