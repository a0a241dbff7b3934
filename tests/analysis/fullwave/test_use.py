from pathlib import Path

import numpy as np
import pytest

import netsim
from netsim.analysis.fullwave.choice import with_fullwave
from netsim.fields.planar import solution
from netsim.solver.voltages import solve_state

BOARD = ".medium b microstrip er=3.55 h=0.508mm w=1.1mm\nport P1 a\n"
# One piece that all the tests share, so that it is solved once.
OPEN = BOARD + ".sweep 10GHz 20GHz 2\n.param r=10\nresistor R a e r\nopen_end E e medium=b\n"


@pytest.fixture
def no_solving(monkeypatch):
    def refuse():
        monkeypatch.setattr(solution, "System", lambda _model: pytest.fail("it was solved"))

    return refuse


@pytest.mark.parametrize(
    ("parts", "complaint"),
    [
        ("resistor R a 0 50", "has no microstrip"),
        ("stub S a medium=coax d_inner=1mm d_outer=3mm l=5mm end=open", "S: .* it is in coax"),
        ("line T a c medium=b l=1mm\nstub S c medium=stripline w=1mm b=2mm l=5mm end=open", "in stripline"),
        ("stub S a medium=b h_above=3mm l=5mm end=open", "neither a cover nor side walls"),
        ("line T a c medium=b l=1mm\nstub S c medium=b t=35um l=5mm end=open", "differ in t"),
        ("stub S a medium=b er={3+f/1e11} l=5mm end=open", "S depends on frequency"),
        ("stub S a medium=b h=3mm l=5mm end=open", "a quarter of a wave thick at 13.3 GHz"),
        ("stub S a medium=b sigma=1e4 l=5mm end=open", "surface impedance of more than"),
        ("stub S a medium=b l=2m end=open", "wavelengths across"),
        ("line T a c medium=b l=1mm\nstub S c medium=b w=60mm l=60mm end=open", "past the limit of 8,000"),
        ("line T a c medium=b l=5mm\nline U c d medium=b l=5mm\nline V d a medium=b l=7mm", "does not close"),
    ],
)
def test_what_it_cannot_model_is_refused_before_any_work(parts, complaint, no_solving):
    no_solving()
    with pytest.raises(netsim.NetsimError, match=complaint):
        netsim.sweep(netsim.loads(BOARD + parts), 2e10, fullwave=True)


def test_a_cable_keeps_its_model_and_says_so():
    cable = "line C a e medium=coax d_inner=1mm d_outer=2.3mm l=5mm\nopen_end E e medium=b\n"
    with pytest.warns(netsim.NetsimWarning, match="C: not microstrip"):
        netsim.sweep(netsim.loads(BOARD + cable), [1e10, 2e10], fullwave=True)


def test_other_values_outside_the_copper_and_a_second_run_solve_nothing(no_solving):
    circuit = netsim.loads(OPEN)
    netsim.sweep(circuit, fullwave=True)
    solution.solve.cache_clear()
    no_solving()
    bare, damped = netsim.sweep_steps(circuit, {"r": [0, 30]}, fullwave=True).values()
    assert damped.z == pytest.approx(bare.z + 30)
    # The end radiates the same share of what reaches it, whatever lies before it.
    current = 2 * np.sqrt(50) / abs(bare.z[:, 0, 0] + 80)
    assert damped.fullwave.radiated[:, 0] == pytest.approx(current**2 * bare.z[:, 0, 0].real, rel=0.02)
    assert not hasattr(netsim.sweep(circuit), "fullwave")


def test_a_fit_finds_a_lumped_value_behind_radiating_copper():
    measured = netsim.sweep(netsim.loads(OPEN, params={"r": 22}), fullwave=True)
    assert netsim.fit(netsim.loads(OPEN), measured, vary="r", fullwave=True).params[
        "r"
    ].value == pytest.approx(22)


def test_radiation_is_as_noisy_as_any_loss():
    circuit = netsim.loads(OPEN + "port P2 e\n")
    s = netsim.sweep(circuit, fullwave=True).s
    available = abs(s[:, 1, 0]) ** 2 / (1 - abs(s[:, 1, 1]) ** 2)
    assert netsim.noise(circuit, fullwave=True).nf_db == pytest.approx(-10 * np.log10(available))


def test_the_commands_take_the_flag(cli):
    Path("open.net").write_text(OPEN + ".goal S11 below 0dB at 20GHz\n")
    swept = cli("sweep", "open.net", "--fullwave")
    assert "estimated error" in swept.out and "is radiated, at 20 GHz" in swept.out
    facts = cli("sweep", "open.net", "--fullwave", "--json").json["fullwave"]
    assert 0.03 < facts["radiated"][1][0] < 0.07 and 0 < facts["error"][1] < 0.02
    assert cli("compare", "open.net", "open.s1p", "--fullwave", "--tol", "1e-6").status == 0
    assert cli("compare", "open.net", "open.s1p", "--tol", "0.01").status == 1
    checks = cli("check", "open.net", "--set", "r=0", "--fullwave", "--json").json
    assert checks["passive"]["ok"] and not checks["lossless"]["ok"]


def test_waves_in_front_of_solved_copper(cli):
    Path("open.net").write_text(
        OPEN.replace("P1 a", "P1 g\nline CABLE g a z0=50 delay=0.1ns").replace("r=10", "r=0")
    )
    reflected = abs(netsim.sweep("open.net", fullwave=True).s[-1, 0, 0])
    found = cli("waves", "open.net", "--at", "20GHz", "--power", "2W", "--fullwave", "--json").json
    assert found["lines"]["CABLE"]["vswr"] == pytest.approx((1 + reflected) / (1 - reflected), rel=1e-3)
    # The board has no loss, so the far field must account for all that does not come back.
    assert found["power"]["radiated"] == pytest.approx(2 * (1 - reflected**2), rel=0.02)
    (piece,) = found["copper"]
    assert found["parts"][piece]["power"] == pytest.approx(found["power"]["dissipated"])


def test_the_solver_never_falls_back_to_the_formulas():
    with pytest.raises(netsim.NetsimError, match="cannot use the full-wave solution"):
        solve_state(with_fullwave(netsim.loads(OPEN), True), 1e10, 1)


def test_the_current_on_a_matched_line_carries_one_watt():
    line = netsim.loads(BOARD + "port P2 b\nline T a b medium=b l=4mm\n")
    (piece,) = netsim.currents(line, "5GHz", port=2).pieces
    own = ~piece.is_feed
    areas = np.ptp(piece.corners.real, axis=1) * np.ptp(piece.corners.imag, axis=1)
    assert (abs(piece.density[own, 0]) * areas[own]).sum() / 4e-3 == pytest.approx(50**-0.5, rel=0.02)
    assert abs(piece.density[:, 1]).max() < 0.05 * abs(piece.density[:, 0]).max()


def test_the_currents_command(cli):
    Path("open.net").write_text(OPEN)
    assert "radiated" in cli("currents", "open.net", "--at", "10GHz", "--plot", "open.svg").out
    assert "A/m" in Path("open.svg").read_text()
    assert cli("currents", "open.net", "--at", "10GHz", "--json").json["pieces"][0]["parts"] == ["E"]
    assert "no port 2" in cli("currents", "open.net", "--at", "10GHz", "--port", "2").err
