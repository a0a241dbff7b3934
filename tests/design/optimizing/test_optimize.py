"""Goals are read and judged rightly, and tuning finds designs that theory knows."""

import numpy as np
import pytest

import netsim
from netsim import NetsimError, NetsimWarning
from netsim.design.goals.reading import goals_of
from netsim.design.goals.specification import GoalBench, judging
from netsim.errors import NetlistError
from netsim.plots.goals import plot_optimum
from tests.reference import NETLISTS

# S11 is 1/3, and S21 is 2/3 with a delay of 0.25 ns.
PAD = ".sweep 0 2GHz 5\n.param f0=1GHz r=50\nport P1 a\nresistor R a b r\nline T b c z0=50 delay=0.25ns\nport P2 c\n"
SECTIONS = """.param z1=50 z2=50 z3=50
port P1 a
line A a b z0=z1 angle=90 f0=1GHz
line B b c z0=z2 angle=90 f0=1GHz
line C c d z0=z3 angle=90 f0=1GHz
load L d z=100
"""


@pytest.mark.parametrize(
    ("goal", "ok", "worst", "band"),
    [
        ("S11 below -9.5dB", True, 20 * np.log10(1 / 3), (0, 2e9)),
        ("s11<-10 dB from 1 GHz to 1.5 GHz", False, 20 * np.log10(1 / 3), (1e9, 1.5e9)),
        ("S21 >= -4 {f0/2} f0 weight=2", True, 20 * np.log10(2 / 3), (5e8, 1e9)),
        ("S21 above=0.7 at=3GHz", False, 2 / 3, (3e9, 3e9)),
        ("mag(S2_1) ≤ 2", True, 2 / 3, (0, 2e9)),
        ("VSWR(S22) below 1.9", False, 2, (0, 2e9)),
        ("phase(S21) between 260 and 275 at f0", True, 270, (1e9, 1e9)),
        ("phase(S21) between -95deg -85deg from 1GHz to 1.1GHz", False, -99, (1e9, 1.1e9)),
        ("delay(S21) between 240ps and 0.26ns", True, 0.25e-9, (0, 2e9)),
    ],
)
def test_goals_are_judged(goal, ok, worst, band):
    circuit = netsim.loads(f"{PAD}.goal {goal}")
    (verdict,) = GoalBench(judging(circuit, goals_of(circuit))).verdicts(circuit)
    assert (verdict.ok, verdict.band) == (ok, band)
    assert verdict.worst == pytest.approx(worst, rel=1e-7, abs=0)


def test_a_coarse_sweep_hides_no_peak():
    circuit = netsim.loads(
        ".sweep 0 2GHz 2\nport P1 a\nline T a b z0=100 angle=90 f0=1GHz\nport P2 b\n.goal S11 below 0.1"
    )
    (verdict,) = GoalBench(judging(circuit, goals_of(circuit))).verdicts(circuit)
    assert (verdict.worst, verdict.at_hz) == pytest.approx((0.6, 1e9))


@pytest.mark.parametrize(
    ("goal", "words", "at"),
    [
        ("", "is missing", ".goal"),
        ("S31 below -3dB", "no entry 'S31'", "S31"),
        ("gain above 3dB", "one entry", "gain"),
        ("vsrw(S11) below 2", "Did you mean 'vswr'", "vsrw"),
        ("vswr(S21) below 2", "only a reflection", "vswr"),
        ("vswr(S11) below 1", "above 1", "1"),
        ("S11 under -3dB", "below, above or between", "under"),
        ("S11 below", "limit is missing", "below"),
        ("S11 below 20", "dB or a magnitude", "20"),
        ("S11 below 2GHz", "must be a level in dB", "2GHz"),
        ("S11 between -3dB and -5dB", "no room", "-5dB"),
        ("phase(S21) below 5", "two limits", "below"),
        ("S11 below -3dB from 2GHz to 1GHz", "ends below", "1GHz"),
        ("S11 below -3dB at -1GHz", "must lie between", "-1GHz"),
        ("S11 below -3dB wieght=2", "no meaning", "wieght"),
        ("S11 below -3dB weight=0", "a weight must", "0"),
    ],
)
def test_mistakes_in_goals(goal, words, at):
    with pytest.raises(NetlistError, match=words) as caught:
        goals_of(netsim.loads(f"{PAD}.goal {goal}"))
    where = caught.value.location
    assert where.line == 7 and where.text[where.column - 1 :].startswith(at)


def test_a_return_loss_with_the_wrong_sign_gets_a_warning():
    with pytest.warns(NetsimWarning, match="S11 below -20dB"):
        goals_of(netsim.loads(f"{PAD}.goal S11 below 20dB"))


@pytest.mark.parametrize(("limit", "ok"), [(0.051, True), (0.01, False)])
def test_minimax_gives_the_chebyshev_transformer(limit, ok):
    circuit = netsim.loads(f"{SECTIONS}.goal S11 below {limit} from 0.5GHz to 1.5GHz")
    result = netsim.optimize(circuit, vary="z1,z2,z3", starts=1)
    # The loss ratio is 1 + k²·T3²(cos θ/cos 45°), and 1 + 1/8 at DC.
    k = np.sqrt(1 / 8) / (4 * np.sqrt(2) ** 3 - 3 * np.sqrt(2))
    assert result.goals[0].worst == pytest.approx(k / np.hypot(1, k), rel=1e-3)
    assert result.params["z2"].value == pytest.approx(np.sqrt(5000), rel=1e-3)
    assert result.ok is ok


def test_a_match_from_zero_values():
    circuit = netsim.loads(
        ".param l=0 c=0 spare=1\nport P1 a\ninductor L a b l\ncapacitor C b 0 c\nresistor R b 0 250\n"
        ".goal S11 below -60dB at 1GHz"
    )
    with pytest.warns(NetsimWarning, match="spare has no effect"):
        result = netsim.optimize(circuit, vary="l,c,spare")
    omega, q = 2e9 * np.pi, 2
    found = [param.value for param in result.params.values()]
    assert result.ok and found == pytest.approx([q * 50 / omega, q / 250 / omega, 1], rel=3e-3, abs=0)


@pytest.mark.parametrize(("weights", "held"), [((2, 1), [True, False]), ((1, 2), [False, True])])
def test_of_goals_in_conflict_the_heavier_holds_and_the_other_comes_close(weights, held):
    goals = ".goal S21 above 0.8 weight={}\n.goal S21 below 0.5 weight={}".format(*weights)
    result = netsim.optimize(netsim.loads(PAD + goals), vary="r", starts=1)
    assert [verdict.ok for verdict in result.goals] == held
    assert result.params["r"].value == pytest.approx(25 if held[0] else 100, rel=0.01)


def test_an_impossible_goal_does_not_spoil_the_others():
    goals = ".goal S21 above 3dB weight=9\n.goal S21 between 0.4 and 0.5\n.goal delay(S21) below 1ns"
    result = netsim.optimize(netsim.loads(PAD + goals), vary="r", starts=1)
    assert [verdict.ok for verdict in result.goals] == [False, True, True]
    assert [axes.get_ylabel() for axes in plot_optimum(result).axes] == [
        "S21 (dB)",
        "|S21|",
        "Group delay of S21 (ns)",
    ]


def test_a_design_with_margin_stays_and_a_bound_is_flagged():
    circuit = netsim.loads(f"{PAD}.goal S11 below -3dB")
    assert netsim.optimize(circuit, vary="r").params["r"].value == 50
    with pytest.warns(NetsimWarning, match="lower bound"):
        result = netsim.optimize(netsim.loads(f"{PAD}.goal S11 below -30dB"), vary="r=20:90", starts=1)
    assert (result.ok, result.params["r"].value, result.params["r"].on_bound) == (False, 20, "low")
    with pytest.raises(NetsimError, match=r"no \.goal"):
        netsim.optimize(netsim.loads(PAD), vary="r")


def test_the_stepped_lowpass_is_retuned(cli, tmp_path):
    netlist = NETLISTS / "lowpass_with_steps.net"
    tuned = cli(
        "optimize", netlist, "--vary", "l1,l2,l3,l4,l5,l6", "-o", "t.net", "--plot", "t.svg", "--json"
    )
    assert (tuned.status, tuned.err, tuned.json["ok"]) == (0, "", True)
    assert not tuned.json["goals_before"][0]["ok"] and (tmp_path / "t.svg").exists()
    swept = netsim.sweep(netsim.load("t.net"), np.linspace(1e8, 6e9, 2951))
    assert swept.s_db[swept.f <= 2.2e9, 0, 0].max() < -15 and swept.s_db[swept.f >= 4e9, 1, 0].max() < -20
    missed = cli("optimize", netlist, "--vary", "l1=2mm:3mm", "--starts", 1)
    assert missed.status == 1 and "MISSED" in missed.out
