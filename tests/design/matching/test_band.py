"""Ladders over a band, against an exhaustive search and against theory."""

import math

import numpy as np
import pytest
from pytest import approx

import netsim
from netsim.network.references import make_network
from tests.design.matching.exhaustive import delivered, e24, most_delivered

F = np.linspace(0.9e9, 1.1e9, 101)
BAND = F[0], F[-1]
W = 2j * np.pi * F
VALUES = {"inductor": e24(1e-9, 2), "capacitor": e24(1e-12, 2)}
LOADS = {
    "short monopole": 12 + W * 6e-9 + 1 / (W * 2.2e-12),
    "detector": 1 / (1 / 300 + W * 2.5e-12),
    "patch behind a line": 50
    / np.tanh(W * 0.13e-9 + np.arctanh(50 * (1 / 90 + W * 8e-12 + 1 / (W * 3.2e-9)))),
}
BOARD = "microstrip er=3.55 h=0.508mm t=18um tand=0.0027 sigma=copper"


def measured(z):
    return make_network(F, ((z - 50) / (z + 50))[:, None, None], 50, "antenna")


def ladder_of(solution):
    return [(piece.connection, piece.kind, piece.value) for piece in solution.pieces]


def return_loss(share):
    return -10 * np.log10(1 - share)


@pytest.mark.parametrize("name", LOADS)
def test_three_standard_parts_are_as_good_as_any(name):
    result = netsim.match(measured(LOADS[name]), band=BAND, parts=3, series="E24")
    share = delivered(ladder_of(result.chosen), F, LOADS[name]).min()
    best = most_delivered(F, LOADS[name], VALUES, least=1 - 1.2 * (1 - share))
    assert best > 0 and return_loss(share) > return_loss(best) - 0.3
    assert all(np.isclose(piece.value, e24(1e-13, 8), atol=0).any() for piece in result.chosen.pieces)
    assert {"tee", "pi"} <= {solution.kind for solution in result.solutions}
    s11 = abs(netsim.sweep(result.chosen.circuit, F).s).max()
    assert (-20 * np.log10(s11), result.chosen.return_loss_db) == approx([return_loss(share)] * 2, abs=0.01)


def test_with_loss_the_power_into_the_load_counts():
    z, q = LOADS["short monopole"], (15, 100)
    result = netsim.match(measured(z), band=BAND, series="E24", q_inductor=q[0], q_capacitor=q[1])
    share = delivered(ladder_of(result.chosen), F, z, q).min()
    best = most_delivered(F, z, VALUES, least=0.99 * share, q=q)
    assert best > 0 and 10 * np.log10(best / share) < 0.02
    assert result.chosen.insertion_loss_db == approx(-10 * np.log10(share), abs=1e-3)


def test_a_demand_is_met_at_the_price_of_more_loss():
    load, options = "{20+2j*pi*f*12nH+1/(2j*pi*f*0.4pF)}", {"band": (2.4e9, 2.5e9), "q_inductor": 40}
    strongest, asked = (netsim.match(load, return_loss=db, **options) for db in (None, 17))
    assert strongest.chosen.return_loss_db < 17 <= asked.chosen.return_loss_db and asked.ok
    assert strongest.chosen.insertion_loss_db < asked.chosen.insertion_loss_db


def test_more_parts_approach_the_bode_fano_limit():
    limit = 20 * math.log10(math.e) * math.pi / (300 * 2.5e-12 * 2 * math.pi * (F[-1] - F[0]))
    few, many = (netsim.match(measured(LOADS["detector"]), band=BAND, parts=n) for n in (2, 4))
    assert many.bode_fano.return_loss_db == approx(limit, rel=1e-6)
    assert (many.bode_fano.r, many.bode_fano.c * 1e12) == approx((300, 2.5), rel=1e-6)
    assert few.chosen.return_loss_db + 2 < many.chosen.return_loss_db < limit


def test_two_lines_become_chebyshevs_transformer():
    result = netsim.match(200, band=(0.6e9, 1.4e9), lines=True, parts=2)
    # |Γ|²/(1 − |Γ|²) is that of the bare step over T₂(sec θ)².
    excess = 150**2 / (4 * 200 * 50) / (2 / math.cos(0.6 * math.pi / 2) ** 2 - 1) ** 2
    assert result.chosen.return_loss_db == approx(10 * math.log10(1 + 1 / excess), abs=0.02)
    assert [piece.wavelengths for piece in result.chosen.pieces] == approx([0.25, 0.25], abs=1e-3)


def test_the_netlist_goes_on_to_optimize_yield_and_layout(cli, tmp_path):
    netsim.write_touchstone(measured(LOADS["detector"]), tmp_path / "detector.s1p")
    options = "--band", "0.9GHz", "1.1GHz", "--parts", "2", "--medium", BOARD
    run = cli("match", "detector.s1p", *options, "-o", "m.net", "--json")
    result = run.json
    chosen, path = result["solutions"][result["chosen"] - 1], tmp_path / "m.net"
    worst = abs(netsim.sweep(path, F).s).max()
    assert -20 * np.log10(worst) == approx(chosen["return_loss_db"], abs=0.01)
    assert chosen["return_loss_db"] > result["unmatched_db"] + 3
    assert netsim.optimize(path, vary=list(chosen["params"])[:1]).ok
    assert netsim.estimate_yield(path, trials=10, workers=1).fraction == 1
    assert netsim.layout(path, tmp_path / "m.svg").ok


def test_a_demand_beyond_the_limit_is_explained(cli):
    run = cli(
        "match",
        "{1/(1/300+2j*pi*f*2.5pF)}",
        "--band",
        "0.9GHz",
        "1.1GHz",
        "--parts",
        "1",
        "--return-loss",
        "40",
    )
    assert run.status == 1 and "beyond the Bode–Fano limit" in run.out


def test_full_wave_agrees_with_the_formulas_on_a_plain_line():
    result = netsim.match(100, band=(4e9, 5e9), parts=1, medium=BOARD, return_loss=60, fullwave=True)
    (figure,) = result.fullwave.figures
    assert figure.formulas_db == approx(-result.chosen.return_loss_db, abs=0.01)
    assert 0 < abs(10 ** (figure.fullwave_db / 20) - 10 ** (figure.formulas_db / 20)) < 0.02
    assert "full wave" in repr(result) and not result.ok


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either a frequency or a band"),
        ({"at": 1e9, "series": "E24"}, "only for a band"),
        ({"band": BAND[::-1]}, "must rise"),
        ({"band": (0.85e9, 1e9)}, "not known over the whole band"),
        ({"band": BAND, "parts": 0}, "from 1 to 6"),
        ({"band": BAND, "series": "E25"}, "unknown series"),
        ({"band": BAND, "series": "E24", "lines": True}, "only for inductors"),
        ({"band": BAND, "q_inductor": 0}, "above 0"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(netsim.NetsimError, match=message):
        netsim.match(measured(LOADS["detector"]), **options)


def test_a_balanced_load_gets_no_microstrip():
    dipole = netsim.loads("port P1 a b\nresistor R a b 73")
    with pytest.raises(netsim.NetsimError, match="returns through the ground"):
        netsim.match(dipole, band=BAND, medium=BOARD)
