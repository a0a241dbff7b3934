import json

import numpy as np
import pytest
from scipy import signal

import netsim
from netsim.cli.main import run
from netsim.copper.board import lay_out
from netsim.design.filters.design import design_filter
from netsim.design.filters.prototypes import chebyshev_between_equal_ends
from netsim.design.filters.specification import FilterSpecification
from netsim.design.search.preferred_values import nearest

pytestmark = pytest.mark.filterwarnings("ignore::netsim.NetsimWarning")

BOARD = "microstrip er=3.55 h=0.508mm t=18um tand=0.0027 sigma=copper"
STRIPLINE = "stripline er=2.2 b=1.6mm tand=0.001"
GUIDE = "rectangular_guide size=WR90 sigma=copper"
SCIPY = {
    "butterworth": lambda n: signal.buttap(n),
    "chebyshev": lambda n: signal.cheb1ap(n, 0.1),
    "elliptic": lambda n: signal.ellipap(n, 0.1, 60),
    "bessel": lambda n: signal.besselap(n, norm="mag"),
}


def db(circuit, f, row):
    return 20 * np.log10(abs(netsim.sweep(circuit, f).s[:, row, 0]))


@pytest.mark.parametrize("response", SCIPY)
def test_prototypes_agree_with_scipy(response):
    epsilon = np.sqrt(10**0.01 - 1) if response in ("chebyshev", "elliptic") else 1
    spec = FilterSpecification("lowpass", response, "lumped", (1e9,), epsilon, (), 60, 50)
    omega = np.geomspace(0.01, 10, 500)
    for order in spec.orders():
        expected = abs(signal.freqs_zpk(*SCIPY[response](order), omega)[1])
        assert 10 ** (-spec.prototype(order).attenuation_db(omega) / 20) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("first", ["shunt", "series"])
@pytest.mark.parametrize(
    ("kind", "response", "order"),
    [
        ("lowpass", "bessel", 11),
        ("highpass", "chebyshev", 10),
        ("bandpass", "elliptic", 11),
        ("bandstop", "elliptic", 5),
        ("bandstop", "butterworth", 4),
    ],
)
def test_lumped_netlists_agree_with_scipy(kind, response, order, first):
    move = {"lowpass": signal.lp2lp_zpk, "highpass": signal.lp2hp_zpk}.get(kind)
    edges, where = {"cutoff": 1e9}, [1.0]
    if move is None:
        move = signal.lp2bp_zpk if kind == "bandpass" else signal.lp2bs_zpk
        edges, where = {"band": (0.8e9, 1.25e9)}, [1.0, 0.45]
    design = design_filter(kind, order=order, response=response, first=first, **edges)
    f = np.geomspace(0.2, 5, 300)
    expected = abs(signal.freqs_zpk(*move(*SCIPY[response](order), *where), f)[1])
    assert design.ok
    assert abs(netsim.sweep(design.circuit, f * 1e9).s[:, 1, 0]) == pytest.approx(expected, abs=1e-6)


SEEDED = [
    ("lumped", "lowpass", 6, None, 0),
    ("lumped", "bandpass", 5, None, 0.1),
    ("lumped", "highpass", 7, None, 0),
    ("stepped", "lowpass", 6, None, 0),
    ("stepped", "lowpass", 5, STRIPLINE, 0),
    ("stepped", "lowpass", 3, BOARD, 0),
    ("stubs", "lowpass", 4, None, 0),
    ("stubs", "lowpass", 3, BOARD, 0),
    ("stubs", "highpass", 5, None, 0),
    ("stubs", "bandpass", 4, STRIPLINE, 0.6),
    ("stubs", "bandpass", 2, BOARD, 0.5),
    ("stubs", "bandstop", 3, None, 0.5),
    ("edge_coupled", "bandpass", 6, None, 0.25),
    ("edge_coupled", "bandpass", 5, None, 0.01),
    ("edge_coupled", "bandpass", 4, STRIPLINE, 0.08),
    ("edge_coupled", "bandpass", 2, BOARD, 0.05),
    ("hairpin", "bandpass", 3, STRIPLINE, 0.05),
    ("hairpin", "bandpass", 2, BOARD, 0.05),
    ("iris", "bandpass", 2, GUIDE, 0.005),
    ("iris", "bandpass", 3, GUIDE, 0.03),
]


@pytest.mark.parametrize("seed", range(len(SEEDED)))
def test_the_written_netlist_meets_the_demand(seed, tmp_path):
    form, kind, order, medium, width = SEEDED[seed]
    rng = np.random.default_rng(seed)
    f = rng.uniform(9e9, 11e9) if form == "iris" else rng.uniform(1.5e9, 4e9)
    demand, band = rng.uniform(14, 22), (f * (1 - width / 2), f * (1 + width / 2))
    edges = {"band": band} if width else {"cutoff": f}
    path = tmp_path / "filter.net"
    design = design_filter(
        kind, order=order, form=form, medium=medium, return_loss_db=demand, output=path, **edges
    )
    circuit = netsim.load(path)
    passing = {"lowpass": (f / 100, f), "highpass": (f, 2.5 * f), "bandstop": (f / 100, band[0])}
    reflected = db(circuit, np.linspace(*passing.get(kind, band), 301), 0)
    assert design.ok
    assert reflected.max() == pytest.approx(-demand, abs=0.15)
    assert reflected[0 if kind == "highpass" else -1] == pytest.approx(-demand, abs=0.15)
    if kind == "bandpass":
        inner = reflected[1:-1]
        peaks = inner[(inner > reflected[:-2]) & (inner > reflected[2:])]
        assert peaks == pytest.approx([-demand] * (order - 1), abs=0.15)
    if kind == "lowpass":
        assert db(circuit, 1.6 * f, 1) < -2 * (order - 2.5)
    if medium == BOARD:
        assert not lay_out(circuit).faults


@pytest.mark.parametrize("order", [2, 6, 14])
def test_an_even_order_between_equal_ends_has_equal_ripple(order):
    omega, lowest = np.linspace(0, 1.2, 200), np.sin(np.pi / 2 / order) ** 2
    expected = 0.1 * np.polynomial.Chebyshev.basis(order)(np.sqrt(lowest + (1 - lowest) * omega**2))
    found = chebyshev_between_equal_ends(order, 0.1).characteristic(omega)
    assert abs(found) == pytest.approx(abs(expected), rel=1e-4, abs=1e-5)


def test_the_least_order_is_scipys():
    for response, order_of in [("butterworth", signal.buttord), ("chebyshev", signal.cheb1ord)]:
        design = design_filter(
            "lowpass", cutoff=1e9, response=response, ripple_db=0.5, stop=1.8e9, attenuation_db=45
        )
        assert design.ok
        assert design.order == order_of(1, 1.8, 0.5, 45, analog=True)[0]


def test_standard_values_meet_their_own_goals(tmp_path):
    path = tmp_path / "filter.net"
    design = design_filter("lowpass", cutoff=1e8, order=5, series="E12", q_inductor=60, output=path)
    assert all(value == pytest.approx(nearest("E12", value), abs=0) for value in design.params.values())
    assert db(design.circuit, np.linspace(1e6, 1e8, 200), 0).max() < -16.3
    assert all(goal.ok for goal in netsim.optimize(path, vary=["c1"], starts=1).goals_before)


def test_a_gap_that_is_too_wide_is_named(capsys):
    arguments = "filter bandpass --band 3GHz 4GHz --order 1 --form edge_coupled --json"
    limits = ["--medium", STRIPLINE, "--min-gap", "0.5mm", "--min-width", "0.4mm"]
    assert run([*arguments.split(), *limits]) == 1
    result = json.loads(capsys.readouterr().out)
    assert result["params"]["s1"] == pytest.approx(0.5e-3)
    assert result["params"]["w"] >= 0.4e-3
    assert "least gap" in " ".join(result["problems"])


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"form": "hairpin"}, "can be: lumped, stepped, stubs"),
        ({"form": "stubs", "response": "elliptic"}, "no notches"),
        ({"order": 4, "response": "elliptic"}, "order 3 or 5"),
        ({"order": None}, "order or a stop-band demand"),
        ({"stop": 5e8, "attenuation_db": 30}, "where a lowpass passes"),
        ({"ripple_db": 1, "return_loss_db": 20}, "only one"),
        ({"form": "stepped", "medium": GUIDE}, "microstrip or stripline"),
        ({"form": "stepped", "series": "E12"}, "only for the form lumped"),
    ],
)
def test_nonsense_is_refused(choices, words):
    with pytest.raises(netsim.NetsimError, match=words):
        design_filter("lowpass", **{"cutoff": 1e9, "order": 3, **choices})


def test_full_wave_retunes_what_the_formulas_miss():
    options = {"band": (9.7e9, 10.3e9), "order": 1, "return_loss_db": 10, "form": "edge_coupled"}
    design = design_filter("bandpass", medium="microstrip er=3.55 h=0.508mm", fullwave=True, **options)
    circuit, f = netsim.loads(design.netlist), np.linspace(*options["band"], 5)
    formulas, solved = (abs(netsim.sweep(circuit, f, fullwave=x).s[:, 0, 0]).max() for x in (False, True))
    assert design.ok and -20 * np.log10(solved) > 9.9 and -20 * np.log10(formulas) < 9.5
    assert "full wave" in repr(design) and len(netsim.plot(design).axes) == 2
    with pytest.raises(netsim.NetsimError, match="only a filter in microstrip"):
        design_filter("bandpass", medium=STRIPLINE, fullwave=True, **options)
