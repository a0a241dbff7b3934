"""Fits recover values from data that was computed without netsim, and say how far to trust them."""

import warnings

import numpy as np
import pytest
from skrf import Network

import netsim
from netsim import NetsimError, NetsimWarning
from netsim.plots.fitting import plot_fit

C0 = 299792458.0
F = np.linspace(1e7, 3e9, 120)
DELAYED_LOAD = "port P1 a\nline T a b z0=50 delay=delay\nresistor R b 0 r\n"


def approx(expected, rel=1e-6):
    """Without pytest's absolute tolerance, which is a whole picosecond."""
    return pytest.approx(expected, rel=rel, abs=0)


def network(f, s, noise=0.0, seed=0, z0=50):
    s = np.asarray(s, complex)
    s = s[:, None, None] if s.ndim == 1 else s
    scatter = np.random.default_rng(seed).normal(size=(*s.shape, 2)) @ [noise, 1j * noise]
    return Network(f=f, s=s + scatter, z0=z0, f_unit="Hz", name="bench")


def delayed_load(r, delay, f=F, **more):
    return network(f, (r - 50) / (r + 50) * np.exp(-4j * np.pi * f * delay), **more)


def model(r="100", delay="1ns"):
    return netsim.loads(f".param r={r} delay={delay}\n{DELAYED_LOAD}")


def values(result):
    return {name: param.value for name, param in result.params.items()}


def fit_and_warnings(*sources, **choices):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NetsimWarning)
        return netsim.fit(*sources, **choices), [str(item.message) for item in caught]


@pytest.mark.parametrize(
    ("start", "vary"),
    [
        (("60", "9ns"), ["r", "delay"]),
        (("0", "0"), "r,delay"),
        (("50", "0"), {"r": (50, None), "delay": (0, "10ns")}),
        (("200", "10ns"), ["r=10:200", "DELAY=:10ns"]),
    ],
)
def test_gets_past_wrapped_phases(start, vary):
    result = netsim.fit(model(*start), delayed_load(120, 2.3e-9), vary=vary)
    assert values(result) == approx({"r": 120, "delay": 2.3e-9}, rel=1e-7)
    assert result.rms < 1e-8 < result.rms_before


def test_a_guide_far_from_dc():
    f = np.linspace(75e9, 110e9, 201)
    k = 2 * np.pi * f / C0
    beta = np.sqrt(k**2 - (np.pi / 2.52e-3) ** 2)
    circuit = netsim.loads(
        ".param l=50mm a=2.54mm\n.medium g rectangular_guide a=a b=1.27mm\n"
        "port P1 x medium=g\nline W x y medium=g l=l\nport P2 y medium=g"
    )
    impedance = np.outer(376.730313 * k / beta, [1, 1])
    data = network(f, np.exp(-1j * beta * 0.12)[:, None, None] * [[0, 1], [1, 0]], z0=impedance)
    assert values(netsim.fit(circuit, data, vary="l,a")) == approx({"l": 0.12, "a": 2.52e-3})


def test_bare_parameters_through_expressions():
    circuit = netsim.loads(
        ".param extra=0 cap=0\nport P1 a\nline T a b z0=50 delay={1ns + 2*extra}\ncapacitor C b 0 {cap*1pF}"
    )
    y = 2j * np.pi * F * 1.5e-12 * 50
    data = network(F, (1 - y) / (1 + y) * np.exp(-4j * np.pi * F * 0.6e-9))
    result = netsim.fit(circuit, data, vary="extra,cap")
    assert values(result) == approx({"extra": -0.2e-9, "cap": 1.5}, rel=1e-6)
    assert -0.5e-9 <= result.params["extra"].low < -0.4e-9 and result.params["cap"].low == 0


def test_values_that_become_impossible_on_the_way():
    circuit = netsim.loads(
        ".param a=1ns b=0.2ns\nport P1 x\nline T x y z0=50 delay={a - b}\nresistor R y 0 {100*b/1ns}"
    )
    result = netsim.fit(circuit, delayed_load(300, 0.01e-9), vary="a=0:10ns,b=0:10ns")
    assert values(result) == approx({"a": 3.01e-9, "b": 3e-9}, rel=1e-6)


def test_a_guessed_bound_gives_way():
    circuit = netsim.loads(".param r=60\nport P1 a\nresistor R a 0 r")
    assert values(netsim.fit(circuit, delayed_load(4e4, 0), vary="r")) == approx({"r": 4e4}, rel=1e-5)


def test_parameters_are_shared_by_name_and_the_rms_is_that_of_compare():
    other = netsim.loads(".param R=80 own=0.1ns\nport P1 a\nline T a b z0=50 delay=own\nresistor R b 0 R")
    data = delayed_load(120, 1.1e-9, noise=0.01), delayed_load(120, 0.3e-9, F[:40], noise=0.03)
    with pytest.warns(NetsimWarning, match="differ in r"):
        result = netsim.fit(model(), data[0], other, data[1], vary="r,delay,own", starts=1)
    assert values(result) == approx({"r": 120, "delay": 1.1e-9, "own": 0.3e-9}, rel=0.05)
    first, second = (netsim.compare(pair.circuit, d).rms for pair, d in zip(result.pairs, data, strict=True))
    assert result.rms == approx(np.sqrt((3 * first**2 + second**2) / 4), rel=1e-12)
    assert len(plot_fit(result).axes) == 6


def test_the_standard_error_of_white_noise():
    f = np.linspace(1e6, 1e9, 2000)
    result = netsim.fit(model(delay="0"), delayed_load(150, 0, f, noise=0.01), vary="r", starts=1)
    slope = 100 / (150 + 50) ** 2
    assert result.params["r"].stderr == approx(0.01 / np.sqrt(len(f)) / slope, rel=0.12)


def test_more_points_do_not_shrink_the_error_that_a_smooth_misfit_leaves():
    errors = []
    for points in (200, 3200):
        f = np.linspace(0, 1e9, points)
        data = network(f, 0.5 + 0.01 * np.cos(2 * np.pi * f * 3e-9))
        errors.append(netsim.fit(model(delay="0"), data, vary="r", starts=1).params["r"].stderr)
    assert errors[1] == approx(errors[0], rel=0.05)


def test_flags():
    circuit = netsim.loads(
        ".param a=1ns b=0.2ns r=80 unused=7\n"
        "port P1 x\nline A x y z0=50 delay=a\nline B y z z0=50 delay=b\nresistor R z 0 r"
    )
    result, messages = fit_and_warnings(
        circuit, delayed_load(120, 1.3e-9), vary="a,b,r=50:110,unused", starts=2
    )
    a, b, r, unused = result.params.values()
    assert a.value + b.value == approx(1.3e-9)
    assert (a.confounded_with, b.confounded_with, a.stderr) == (("b",), ("a",), np.inf)
    assert (r.value, r.on_bound, r.confounded_with) == (110, "high", ())
    assert (unused.value, unused.no_effect, unused.stderr) == (7, True, np.inf)
    assert [message.split(":")[0].split(",")[0] for message in messages] == [
        "unused has no effect on the data that is fitted",
        "r sits on its upper bound",
        "the data cannot tell a and b apart",
    ]


def test_one_frequency_leaves_a_choice_and_the_nearest_is_taken():
    result, messages = fit_and_warnings(model(), delayed_load(100, 2.1e-9, np.array([1e9])), vary="delay")
    assert result.params["delay"].value == approx(1.1e-9)
    assert len(messages) == 1 and "fits as well" in messages[0]


def test_a_poor_fit_and_a_start_out_of_bounds_are_told():
    _, messages = fit_and_warnings(model(r="5"), delayed_load(200, 3e-9), vary="r=60:300", starts=1)
    assert "starts at 60" in messages[0] and "the fit is poor" in messages[-1]


def series_resistor(r, z0=50):
    return np.ones((len(F), 1, 1)) * np.array([[r, 2 * z0], [2 * z0, r]]) / (r + 2 * z0)


SERIES = ".param r=10\nport P1 a\nresistor R a b r\nport P2 b\n"


def test_unmeasured_entries_and_another_reference():
    data = network(F, series_resistor(33, 75) * [[1, 0], [1, 0]], z0=75)
    result, messages = fit_and_warnings(netsim.loads(SERIES), data, vary="r", starts=1)
    assert result.params["r"].value == approx(33) and result.pairs[0].entries == ("S11", "S21")
    assert len(messages) == 1 and "not measured" in messages[0]


def test_ports_and_magnitudes():
    data = network(F, series_resistor(33)[:, 0, 0] * np.exp(-1j * F / 1e8))
    result = netsim.fit(netsim.loads(SERIES), data, vary="r", ports=[2], magnitude=True, starts=1)
    assert result.params["r"].value == approx(33)
    assert len(plot_fit(result).axes) == 2


def test_a_model_warns_once_and_for_the_final_values():
    text = ".sweep 1MHz 10MHz 5\n.param w=1mm\nport P1 a\nstub S a medium=microstrip er=4 h=1mm w=w l=1m end=open"
    with pytest.warns(NetsimWarning):
        data = netsim.sweep(netsim.loads(text, {"w": 0.15}))
    _, messages = fit_and_warnings(netsim.loads(text, {"w": 0.12}), data, vary="w", starts=1)
    assert len(messages) == 1 and "w/h = 150" in messages[0]


def test_a_seed_repeats():
    data = delayed_load(120, 2.3e-9, noise=0.01)
    first, second = (netsim.fit(model(), data, vary="r,delay", starts=3, seed=5) for _ in range(2))
    assert first.params == second.params


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"vary": "dealy"}, "Did you mean 'delay'"),
        ({"vary": []}, "nothing to vary"),
        ({"vary": "r,R"}, "twice"),
        ({"vary": "r=5"}, "two bounds"),
        ({"vary": "r=5:1"}, "no room"),
        ({"vary": "r=1,5:3"}, "comma"),
        ({"vary": "delay=1mm:2mm"}, "must be a time"),
        ({"vary": "delay=-2ns:-1ns"}, "no range"),
        ({"vary": {"r": 5}}, "two values"),
        ({"vary": {"r": (0, np.nan)}}, "finite"),
        ({"vary": "z"}, "is complex"),
        ({"vary": "curve"}, "depends on f"),
        ({"vary": "r", "starts": 0}, "whole number"),
        ({"vary": "r", "seed": -1}, "whole number"),
        ({"vary": "r", "band": (5e9, 6e9)}, "no point in the band"),
    ],
)
def test_refusals(choices, words):
    circuit = netsim.loads(f".param r=100 delay=1ns z=1+2j curve={{f/1GHz}}\n{DELAYED_LOAD}")
    with pytest.raises(NetsimError, match=words):
        netsim.fit(circuit, delayed_load(120, 1e-9), **choices)


def test_the_command(cli, tmp_path):
    (tmp_path / "m.net").write_text(f".param r=100 delay=1ns  # guesses\n{DELAYED_LOAD}")
    netsim.write_touchstone(delayed_load(120, 1.25e-9), "d.s1p")
    pair = "fit", "m.net", "d.s1p", "--starts", 1
    fitted = cli(*pair, "--vary", "r", "--vary", "delay=0:2ns", "-o", "new.net", "--plot", "p.svg", "--json")
    assert (fitted.status, fitted.err) == (0, "")
    assert fitted.json["rms"] < 1e-8 and fitted.json["params"]["delay"]["stderr"] < 1e-15
    assert fitted.json["params"]["delay"]["value"] == approx(1.25e-9)
    assert (tmp_path / "new.net").read_text() == f".param r=120 delay=1.25ns  # guesses\n{DELAYED_LOAD}"
    assert "measured" in (tmp_path / "p.svg").read_text()
    missed = cli(*pair, "--vary", "delay", "--tol", 0.01)
    assert missed.status == 1 and "1.25 ns" in missed.out
    for arguments, words in (
        (("m.net",), "a measurement for each"),
        (("d.s1p", "m.net"), "where a netlist is needed"),
        (("m.net", "d.s1p", "-o", "m.net"), "is an input"),
        (("m.net", "d.s1p", "-o", "d.s1p"), "is an input"),
        (("m.net", "d.s1p", "-o", "a.svg", "--plot", "a.svg"), "name of its own"),
    ):
        refused = cli("fit", *arguments, "--vary", "r")
        assert refused.status == 2 and words in refused.err
