"""A saved circuit loads as the same circuit, or is not saved."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import netsim
from netsim import NetsimError
from netsim.circuit import is_costly
from netsim.errors import collect_warnings
from tests.kinds import MEDIUM_EXAMPLES
from tests.reference import ROOT


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(circuit):
    Path("out").mkdir(exist_ok=True)
    circuit.save("out/saved.net")
    return netsim.load("out/saved.net")


def terminated(f="1GHz", **values):
    circuit = netsim.Circuit("one", f)
    circuit.add("port", "P1", "a")
    circuit.add("load", "L", "a", **values or {"z": 75})
    return circuit


def test_the_text_is_what_one_would_write():
    pad = netsim.Circuit("pad")
    pad.param(loss="3dB")
    pad.add("port", "P1", "in")
    pad.add("attenuator", "A", "in", "out", loss="loss")
    pad.add("port", "P2", "out")
    circuit = netsim.Circuit("two pads", np.linspace(1e9, 2e9, 11))
    circuit.temperature = 77
    circuit.param(c="1pF")
    circuit.add("port", "P1", "a", z0=25 - 10j)
    circuit.add(pad, "X1", "a", "b")
    circuit.add(pad, "X2", "b", "c", loss=6)
    circuit.add("capacitor", "C1", "c", "gnd", c="{2*c}")
    circuit.add("inductor", "L1", "c", 0, l=4.7e-9)
    circuit.goal("S11 below -10dB at 1GHz")
    circuit.tolerance("c 5%")
    circuit.with_params({"c": 2.2e-12}).save("pads.net")
    assert Path("pads.net").read_text().split("\n\n")[1:] == [
        ".sweep 1GHz 2GHz 11\n.temp 77",
        ".param c=2.2pF",
        ".subckt pad in out loss=3dB\n  attenuator A in out loss=loss\n.ends",
        "port P1 a z0=25-10j\npad X1 a b\npad X2 b c loss=6dB\ncapacitor C1 c 0 c={2*c}\ninductor L1 c 0 l=4.7nH",
        ".goal S11 below -10dB at 1GHz\n.tolerance c 5%\n",
    ]


FOREIGN = [ROOT / "examples" / name for name in ("lowpass.cir", "qucs_notch.sch", "qucs_stub.net")]


@pytest.mark.parametrize("path", [*sorted(ROOT.glob("netlists/*.net")), *FOREIGN], ids=lambda x: x.name)
def test_the_gallery_is_the_same_once_saved(path):
    with collect_warnings():
        circuit = netsim.load(path)
        again = saved(circuit)
        assert (again.params, again.pairs, again.f.tolist()) == (
            circuit.params,
            circuit.pairs,
            circuit.f.tolist(),
        )
        if not is_costly(circuit):
            np.testing.assert_array_equal(*(netsim.sweep(x, x.f[[1, -1]]).s for x in (again, circuit)))


@pytest.mark.parametrize("kind", sorted(MEDIUM_EXAMPLES.keys() - {"section"}))
def test_a_medium_from_python_is_written_out(kind):
    values, f = MEDIUM_EXAMPLES[kind]
    medium = netsim.medium(kind, **dict(item.split("=") for item in values.split()))
    circuit = netsim.Circuit()
    circuit.add("port", "P1", "a")
    circuit.add("stub", "S", "a", medium=medium, l=3e7 / f, end="open")
    with collect_warnings():
        element = saved(circuit)["S"].element
    assert (element.medium.fields(), element.l) == (medium.fields(), 3e7 / f)


@pytest.mark.parametrize(
    "f", [[1e9], np.geomspace(1e6, 1e9, 31), [0, 1e9, 2e9, 2.5e9, np.pi * 1e9, 7e9, 8e9, 9e9, 20e9]]
)
def test_the_frequencies_are_kept(f):
    np.testing.assert_allclose(saved(terminated(f)).f, f, rtol=1e-14)


def test_a_network_goes_beside_the_netlist_with_its_noise():
    fet = netsim.read_touchstone(ROOT / "netlists/fet.s2p")
    circuit = netsim.Circuit(f=fet.noise_freq.f)
    circuit.add("port", "P1", "g")
    circuit.add(fet, "Q1", "g", "d")
    circuit.add("port", "P2", "d")
    saved(circuit)
    saved(circuit)
    assert sorted(x.name for x in Path("out").iterdir()) == ["saved.net", "saved_Q1.s2p"]
    Path("out").rename("moved")
    np.testing.assert_allclose(netsim.noise("moved/saved.net").nf_db, netsim.noise(fet, circuit.f).nf_db)
    Path("mine_Q1.s2p").write_text("a measurement")
    with pytest.raises(NetsimError, match="would be overwritten"):
        circuit.save("mine.net")
    assert Path("mine_Q1.s2p").read_text() == "a measurement"


def test_edits_of_the_graph_are_saved():
    circuit = netsim.loads("port P1 a\nresistor R1 a b 50\nresistor R2 b c 20\nload A c z=100\nload B c z=1")
    circuit.graph.remove_node(("part", "b"))
    circuit.graph = nx.contracted_nodes(circuit.graph, ("node", "b"), ("node", "c"))
    assert netsim.sweep(saved(circuit), 1e9).z[0, 0, 0] == pytest.approx(150)


def edited_inside():
    circuit = terminated()
    circuit.add(netsim.loads("port P a\nload A a z=1\nload B a z=1"), "X", "a")
    circuit.graph.remove_node(("part", "x.b"))
    return circuit


def with_a_name_taken_later():
    circuit = terminated()
    circuit.add("stub", "S", "a", medium="coax", d_inner="1mm", d_outer="3mm", l="1cm", end="open")
    circuit.medium("coax", "coax", er=9)
    return circuit


@pytest.mark.parametrize(
    ("circuit", "message"),
    [
        (lambda: terminated(z=lambda f: 50), "L holds a Python function"),
        (edited_inside, "x.b of 'one' has no form"),
        (with_a_name_taken_later, "other results"),
    ],
)
def test_what_cannot_be_saved_leaves_the_file_alone(circuit, message):
    Path("old.net").write_text("old")
    with pytest.raises(NetsimError, match=message):
        circuit().save("old.net")
    assert Path("old.net").read_text() == "old"


def test_a_netlist_is_not_saved_over_its_own_comments():
    Path("own.net").write_text("# mine\nport P a\nload L a z=1")
    circuit = netsim.load("own.net")
    circuit.param(r=1)
    with pytest.raises(NetsimError, match="is an input"):
        circuit.save("own.net")


def test_optimising_writes_the_parts_that_were_added_to_a_netlist():
    Path("own.net").write_text(".param r=60\nport P a\nload L a z=r\n.goal S11 below -80dB at 1GHz")
    circuit = netsim.load("own.net")
    circuit.add("resistor", "R", "a", 0, r=100)
    netsim.optimize(circuit, vary="r=50:200", starts=1, output="tuned.net")
    assert netsim.sweep("tuned.net", 1e9).z[0, 0, 0] == pytest.approx(50, rel=1e-3)
