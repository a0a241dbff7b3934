"""Trials that are solved together must come out as they do one by one."""

import re

import numpy as np
import pytest

import netsim
from netsim.circuit import is_costly
from netsim.design.search import trials as searching
from netsim.design.search.trials import in_batches, quietly, sweep_together
from netsim.solver import trials
from netsim.solver.trials import OneByOne
from tests.kinds import ELEMENT_EXAMPLES, MEDIUM_EXAMPLES

LOSSY = "er=3.55 h=0.5mm t=35um tand=0.004 f_ref=1GHz sigma=5e7 rough=1um"
ON_LOSSY_BOARDS = {
    "line": f"a b medium=microstrip w=1mm {LOSSY} angle=70deg f0=5GHz",
    "stub": f"a medium=microstrip w=1mm {LOSSY} l=3mm end=short",
    "step": f"a b medium=microstrip {LOSSY} w1=2mm w2=0.3mm",
    "tee": f"a b c medium=microstrip {LOSSY} w1=1mm w2=1.5mm w3=0.4mm",
    "coupled_line": f"a b c d medium=coupled_microstrip w=1mm s=0.3mm {LOSSY} l=5mm",
}


def with_a_factor_each(text):
    """The netlist with a parameter that scales each number, and the names of those."""
    names = []

    def scaled(found):
        names.append(f"k{len(names)}")
        return f"={{({found[1]})*{names[-1]}}}"

    text = re.sub(r"=([0-9]\S*)", scaled, text)
    return netsim.loads("".join(f".param {name}=1\n" for name in names) + text), names


def on_ports(kind, text):
    nodes = [word for word in text.split() if "=" not in word]
    return "".join(f"port P{node} {node}\n" for node in nodes) + f"{kind} X {text}"


def one_by_one(circuit, names, values, f):
    return np.array(
        [netsim.sweep(circuit.with_params(dict(zip(names, row, strict=True))), f).s for row in values]
    )


def assert_alike(circuit, names, f):
    # As many trials as points and as ports, so that a mix-up of the axes raises no error but gives a wrong S.
    values = np.random.default_rng(1).uniform(0.95, 1, (len(f), len(names)))
    together, _ = sweep_together(circuit, names, values, np.array(f))
    np.testing.assert_allclose(together, one_by_one(circuit, names, values, f), rtol=0, atol=1e-12)


@pytest.fixture(autouse=True)
def quiet():
    with quietly():
        yield


@pytest.mark.parametrize("kind", sorted(ELEMENT_EXAMPLES.keys() - {"port", "touchstone"}))
def test_every_kind_of_element(kind):
    circuit, names = with_a_factor_each(on_ports(kind, ELEMENT_EXAMPLES[kind]))
    assert_alike(circuit, names, [9e9, 10e9, 11e9])


@pytest.mark.parametrize("kind", sorted(MEDIUM_EXAMPLES.keys() - {"section"}))
def test_every_kind_of_medium(kind):
    values, f = MEDIUM_EXAMPLES[kind]
    line = on_ports("line", f"a b medium=m l={4e7 / f:g}")
    circuit, names = with_a_factor_each(f".medium m {kind} {values}\n{line}")
    if is_costly(circuit):
        with pytest.raises(OneByOne):
            sweep_together(circuit, names, np.ones((2, len(names))), np.array([f]))
    else:
        assert_alike(circuit, names, [f, 1.01 * f])


BUS = """.param l=100mm
.medium bus rlgc_matrix l1_1=300n l1_2=20n l2_2=280n c1_1=120p c1_2=-3p c2_2=125p
port P1 a\nport P2 b\nport P3 c\nport P4 d\ncoupled_line K a b c d medium=bus l=l"""


def test_as_many_trials_as_points_and_as_conductors():
    assert_alike(netsim.loads(BUS), ["l"], [1e9, 2e9])


def test_a_batch_that_differs_from_a_plain_sweep_is_not_used(monkeypatch):
    monkeypatch.setattr(trials._Trials, "_entry_in_a_row", lambda self, entry: np.ravel(entry)[0])
    with pytest.raises(OneByOne):
        assert_alike(netsim.loads(".param r=50\nport P a\nresistor R a 0 r ls=1nH"), ["r"], [1e9, 2e9])


@pytest.mark.parametrize("kind", ON_LOSSY_BOARDS)
def test_microstrip_takes_columns_for_each_key(kind, monkeypatch):
    circuit, names = with_a_factor_each(on_ports(kind, ON_LOSSY_BOARDS[kind]))
    # 1 MHz is for the skin effect. A tee has none, and is there so nearly a wire that round-off shows.
    low = 1e9 if kind == "tee" else 1e6
    for name in names:
        assert_alike(circuit, [name], [0.0, low, 1e10])
    monkeypatch.delattr(trials._Trials, "_each")
    assert_alike(circuit, [name for name in names if kind != "line" or name != names[-1]], [1e9, 2e9, 1e10])


@pytest.mark.parametrize("kernel", ["", "off"])
@pytest.mark.parametrize("name", ["cascade", "wilkinson", "subcircuit"])
def test_whole_circuits_from_dc(name, kernel, monkeypatch):
    monkeypatch.setenv("NETSIM_KERNEL", kernel)
    text = {
        "cascade": "port P1 a\nline T a b z0=60 delay=1e-10\ncapacitor C b c c=1pF\ninductor L c 0 l=9nH\n"
        "resistor R c d r=5\nline U d e z0={45} delay={2e-10}\ninductor M e g l={1nH*(1 + f/1e10)}\nport P2 g",
        "wilkinson": "port P1 a\nport P2 b\nport P3 c\nresistor R b c r=100\n"
        "line T a b z0=70 angle=90deg f0={1GHz}\nline U a c z0=72 angle={90deg} f0={1GHz}",
        "subcircuit": ".subckt cell a b x={1}\nresistor R a b {x*sqrt(1 + f/1GHz)}\ncapacitor C b 0 {1pF}\n.ends\n"
        "port P1 a z0={20+5j}\ncell A a b x=3\ncell B b c x=4\nport P2 c",
    }[name]
    assert_alike(*with_a_factor_each(text), [0.0, 5e8, 1e9, 2e9, 3e9])


STUBS = """port P1 a\nstub S a z0=60 angle={45deg} f0=1GHz end=open\nline T a b z0=90 angle={45deg} f0=1GHz
stub U b z0=70 angle={45deg} f0=1GHz end=open\nport P2 b"""


@pytest.mark.parametrize("kernel", ["", "off"])
@pytest.mark.parametrize("more", ["", "\nresistor R a c r=100\nline V b c z0=70 delay=1e-10\nport P3 c"])
@pytest.mark.parametrize("sizes_of", [(), [(1, 0), (0, 0)]])
def test_dc_and_resonant_stubs_cost_no_sweep_for_each_trial(more, sizes_of, kernel, monkeypatch):
    monkeypatch.setenv("NETSIM_KERNEL", kernel)
    circuit, names = with_a_factor_each((STUBS + more).replace("f0=1GHz", "f0={1GHz}"))
    values, f = np.random.default_rng(2).uniform(0.9, 1, (7, len(names))), np.array([0, 1e9, 2e9, 6e9])
    expected, sweeps = one_by_one(circuit, names, values, f), []
    monkeypatch.setattr(searching, "sweep", lambda *args: sweeps.append(args) or netsim.sweep(*args))
    found, _ = sweep_together(circuit, names, values, f, sizes_of)
    np.testing.assert_allclose(found, abs(expected[..., [1, 0], 0]) if sizes_of else expected, atol=1e-12)
    assert len(sweeps) == 1


def test_a_scaled_angle_stays_in_degrees():
    circuit = netsim.loads(".param k=1 a=30deg\nport P1 n\nresistor R n 0 {300*sin(k*a)}")
    s, _ = sweep_together(circuit, ["k"], np.array([[1.0], [3.0]]), np.array([1e9]))
    np.testing.assert_allclose(s.ravel(), [100 / 200, 250 / 350])


def test_trials_on_both_sides_of_a_branch():
    circuit, names = with_a_factor_each(
        on_ports("step", "a b medium=microstrip er={4} h={1mm} w1=1mm w2=1mm")
    )
    assert_alike(circuit, names, np.linspace(1e9, 9e9, 8))


@pytest.mark.parametrize(
    "text",
    [
        "port P1 a z0=k\nresistor R a 0 20",
        "port P1 a\nresistor R a 0 20 temp=k",
        ".subckt cell a b\nresistor R a b k\n.ends\nport P1 a\ncell X a b repeat=2\nport P2 b",
    ],
    ids=["port", "temperature", "repeated"],
)
def test_what_cannot_be_batched_says_so(text):
    with pytest.raises(OneByOne):
        sweep_together(
            netsim.loads(f".param k=50\n{text}"), ["k"], np.array([[40.0], [60.0]]), np.array([1e9])
        )


def test_an_impossible_trial_is_met_alone_and_spoils_no_other():
    circuit, f = (
        netsim.loads(".param z=50\nport P1 a\nline T a b z0=z angle=90 f0=1GHz\nport P2 b"),
        np.array([1e9]),
    )
    z = np.array([60.0, 70, 80, 90, 100, -1, 110, 120, 130])[:, None]
    found = list(
        in_batches(lambda rows: sweep_together(circuit, ["z"], rows, f)[0][:, 0, 0, 0], lambda row: row, z, 8)
    )
    expected = (z[:, 0] ** 2 - 2500) / (z[:, 0] ** 2 + 2500)
    expected[[4, 5, 8]] = 100, -1, 130
    np.testing.assert_allclose(np.concatenate(found), expected)
