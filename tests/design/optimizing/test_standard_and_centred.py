"""Standard values against an exhaustive search, and centring against yields that are known exactly."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import netsim
from tests.design.matching.exhaustive import delivered, e24

F = np.linspace(0.9e9, 1.1e9, 101)
Z = 8 + 1 / (2j * np.pi * F * 12e-12)
LADDER = """.param l1=3nH c2=12pF l3=8nH
port P1 a
inductor L3 a b l3
capacitor C2 b 0 c2
inductor L1 b c l1
resistor R c d 8
capacitor C d 0 12pF
.goal S11 below -60dB from 0.9GHz to 1.1GHz
"""
WINDOW = ".param r=100\nport P1 a\nload L a z=r\n.goal resistance(S11) between 80 and 120 at 1GHz\n"


def return_loss(l1, c2, l3):
    ladder = ("series", "inductor", l1), ("shunt", "capacitor", c2), ("series", "inductor", l3)
    shares = [delivered(ladder, f, z) for f, z in zip(F[::5], Z[::5], strict=True)]
    return -10 * np.log10(1 - np.min(shares, axis=0))


def test_standard_values_are_searched_and_not_rounded():
    circuit, henries, farads = netsim.loads(LADDER), e24(1e-10, 3)[::2], e24(1e-12, 2)[::2]
    result = netsim.optimize(circuit, vary="l1=E12,c2=E12,l3=E12", starts=1)
    every = return_loss(*np.meshgrid(henries, farads, henries, indexing="ij", sparse=True))
    assert return_loss(*(param.value for param in result.params.values())) == approx(every.max(), abs=1e-6)
    free = netsim.optimize(circuit, vary="l1,c2,l3", starts=1).params.values()
    rounded = (
        x[abs(np.log(x / p.value)).argmin()] for x, p in zip((henries, farads, henries), free, strict=True)
    )
    assert every.max() > return_loss(*rounded) + 0.5


def test_continuous_values_make_up_for_standard_ones(cli, tmp_path):
    # The reactances cancel for any capacitor, but the bounds of the coil allow only one of E3.
    (tmp_path / "tank.net").write_text(
        ".param l=6nH c=1pF\nport P1 a\ninductor L a b l\ncapacitor C b d c\nload R d z=50\n"
        ".goal S11 below -60dB at 1GHz\n"
    )
    run = cli("optimize", "tank.net", "--vary", "c=E3,l=4nH:7nH", "-o", "out.net", "--json")
    result = run.json
    assert result["ok"] and result["series"] == {"c": "E3"} and result["params"]["c"]["value"] == 4.7e-12
    assert result["params"]["l"]["value"] == approx(1 / (4.7e-12 * (2e9 * np.pi) ** 2), rel=3e-3)
    assert "c=4.7pF" in (tmp_path / "out.net").read_text()


def test_standard_values_keep_their_bounds():
    with pytest.warns(netsim.NetsimWarning, match="outside its bounds|upper bound, 68"):
        result = netsim.optimize(netsim.loads(WINDOW), vary={"r": ("E12", 10, 75)})
    assert (result.params["r"].value, result.ok) == (68, False)
    assert "E12, on a bound" in repr(result)


def test_centring_finds_the_highest_yield():
    # The spread grows with the value, so the best lies below the middle.
    circuit, values = netsim.loads(WINDOW + ".tolerance r normal sigma=25%"), np.linspace(80, 120, 401)
    exact = norm.cdf((120 / values - 1) / 0.25) - norm.cdf((80 / values - 1) / 0.25)
    result = netsim.optimize(circuit, vary="r", params={"r": 112}, centre=True, trials=2000)
    assert result.params["r"].value == approx(values[exact.argmax()], abs=1.5)
    low, high = result.centring.centred.interval
    assert low < exact.max() < high


def test_centring_weighs_goals_by_their_spread(cli, tmp_path):
    # All pass for r from 89 to 91, but the weight pulls the widest margin up to 97.
    goals = ".goal resistance(S11) above 80 at 1GHz weight=8\n.goal resistance(S11) below 100 at 1GHz\n"
    (tmp_path / "r.net").write_text(f".param r=70\nport P1 a\nload L a z=r\n{goals}.tolerance r 9\n")
    result = cli("optimize", "r.net", "--vary", "r", "--centre", "-o", "c.net", "--json").json
    start, tuned, centred = (result["centring"][stage]["fraction"] for stage in ("start", "tuned", "centred"))
    assert (start, centred) == (0, 1) and tuned < 0.8
    assert 89 < netsim.load(tmp_path / "c.net").params["r"] < 91
    among = netsim.optimize(tmp_path / "r.net", vary="r=E96", centre=True)
    assert among.params["r"].value == 90.9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": "r=E25"}, "unknown series"),
        ({"vary": "r=E24:5"}, "two bounds"),
        ({"vary": "r=E3:50:200"}, "fewer than two E3 values"),
        ({"vary": "r=E24", "params": {"r": 0}}, "must start above 0"),
        ({"vary": "r", "centre": True}, "tolerance"),
        ({"vary": "r", "trials": 100}, "only for centring"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(netsim.NetsimError, match=message):
        netsim.optimize(netsim.loads(WINDOW), **options)


def test_a_fit_takes_no_series():
    circuit = netsim.loads(WINDOW)
    with pytest.raises(netsim.NetsimError, match="only optimize"):
        netsim.fit(circuit, netsim.sweep(circuit, F), vary="r=E24")
