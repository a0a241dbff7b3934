"""Yields that are known in closed form, and the same answer wherever the trials run."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import netsim
from netsim import NetsimError, NetsimWarning
from netsim.design.tolerance.tolerances import tolerances_of
from netsim.plots.goals import plot_yield

# The goal holds if a + b lies between 50/1.1 and 55.
LOAD = """.param a=30 b=20 c=1pF zero=0 kind=open
port P1 x
resistor A x y a
resistor B y 0 b
.goal vswr(S11) below 1.1 at 1GHz
"""
LOW, HIGH = 50 / 1.1 - 50, 5


def estimate(tolerances, **choices):
    return netsim.estimate_yield(netsim.loads(LOAD + tolerances), **choices)


def test_uniform():
    result = estimate(".tolerance a 30%", trials=1000, confidence=0.999, workers=1)
    assert result.interval[0] < (HIGH - LOW) / 18 < result.interval[1]
    change = result.samples["a"] - 30
    np.testing.assert_array_equal(result.passes, (change > LOW) & (change < HIGH))
    assert result.fraction == result.goal_fractions[0] == result.passes.mean()
    curves, vswr = result.traces[0].curves, np.maximum(1 + change / 50, 50 / (50 + change))
    expected = [1, vswr.min(), vswr.max(), *np.percentile(vswr, [5, 95])]
    assert [curve[0] for curve in curves.values()] == pytest.approx(expected, rel=1e-5)


def test_normal_and_the_parameter_that_matters():
    lines = ".tolerance c 5%\n.tolerance b sigma=1\n.tolerance a normal sigma=10%"
    result = estimate(lines, trials=2000, confidence=0.999, workers=1)
    sigma = math.hypot(3, 1)
    exact = (math.erf(HIGH / sigma / math.sqrt(2)) - math.erf(LOW / sigma / math.sqrt(2))) / 2
    assert result.interval[0] < exact < result.interval[1] < result.interval[0] + 0.06
    # The design is centred, so a matters although it is hardly correlated with the margin.
    a = result.params["a"]
    assert next(iter(result.params)) == "a" and a.share > 0.5 and abs(a.correlation) < 0.15
    assert result.params["c"].share < 0.01
    assert len(plot_yield(result).axes) == 2


def test_the_interval_when_all_pass_or_all_fail():
    edge = 0.025 ** (1 / 20)
    assert estimate(".tolerance a 1%", trials=20).interval == pytest.approx((edge, 1))
    off = estimate(".tolerance a 1%", trials=20, params={"b": 90})
    assert off.interval == pytest.approx((0, 1 - edge)) and not off.goals[0].ok
    assert off.params["a"].correlation == pytest.approx(-1)
    single = estimate(".tolerance a 0", trials=1)
    assert single.fraction == 1 and single.params["a"].share is None


def test_impossible_draws_fail():
    with pytest.warns(NetsimWarning, match="impossible values.*delay must be at least"):
        result = estimate("stub S x z0=1e9 delay=zero end=open\n.tolerance zero 1ps", trials=60)
    assert result.impossible == (result.samples["zero"] < 0).sum() == 60 - result.passed


def summary(result):
    curves = {key: curve.tolist() for key, curve in result.traces[0].curves.items()}
    return result.passes.tolist(), dict(result.params), curves


def test_a_seed_gives_one_answer_with_any_workers():
    def run(**choices):
        return summary(estimate(".tolerance a b uniform 20%", trials=80, **choices))

    alone = run(seed=3, workers=1)
    with ThreadPoolExecutor(3) as threads:
        assert alone == run(seed=3, workers=2) == run(seed=3, workers=3) == run(seed=3, executor=threads)
    assert alone != run(seed=4, workers=1)


def test_a_function_that_cannot_be_pickled_stays_in_this_process():
    circuit, lock = netsim.loads(f"{LOAD}.tolerance a 1%"), threading.Lock()
    circuit.add("resistor", "leak", "x", 0, r=lambda f: 1e6 + f + lock.locked())
    with pytest.warns(NetsimWarning, match="cannot be pickled"):
        assert netsim.estimate_yield(circuit, trials=20, workers=2).fraction == 1


def test_a_local_dask_cluster(cli):
    distributed = pytest.importorskip("distributed")
    Path("load.net").write_text(f"{LOAD}.tolerance a b 20%")
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **local
    ) as cluster:
        clustered = cli("yield", "load.net", "-n", 80, "--scheduler", cluster.scheduler_address, "--json")
        assert cluster.scheduler.n_tasks > 0
    assert clustered.json == cli("yield", "load.net", "-n", 80, "--workers", 1, "--json").json


@pytest.mark.parametrize(
    ("line", "distribution", "spread"),
    [
        ("c ±5%", "uniform", 0.05e-12),
        ("C uniform +/- 0.1 pF", "uniform", 0.1e-12),
        ("c 100ppm uniform", "uniform", 1e-16),
        ("c normal sigma={c/30}", "normal", 1e-12 / 30),
        ("a sigma=2 %", "normal", 0.6),
        ("a uniform=0.5", "uniform", 0.5),
    ],
)
def test_spellings(line, distribution, spread):
    (tolerance,) = tolerances_of(netsim.loads(f"{LOAD}.tolerance {line}"))
    assert (tolerance.distribution, tolerance.spread) == (
        distribution,
        pytest.approx(spread, rel=1e-12, abs=0),
    )


@pytest.mark.parametrize(
    ("line", "choices", "words"),
    [
        ("", {}, r"no \.tolerance"),
        (".tolerance a", {}, "spread is missing"),
        (".tolerance aa 5%", {}, "Did you mean 'a'"),
        (".tolerance a gauss 5%", {}, "uniform or normal"),
        (".tolerance a normal 5%", {}, "needs its sigma="),
        (".tolerance a uniform sigma=1", {}, "either uniform or normal"),
        (".tolerance a 5%\n.tolerance a 1", {}, "already"),
        (".tolerance a -5%", {}, "negative"),
        (".tolerance a 1mm", {}, "must be a resistance"),
        (".tolerance c 5", {}, "Write 5%"),
        (".tolerance zero 5%", {}, "is zero"),
        (".tolerance kind 5%", {}, "holds a word"),
        (".tolerance a 5%", {"trials": 0}, "whole number"),
        (".tolerance a 5%", {"confidence": 95}, "between 0 and 1"),
        (".tolerance a 5%", {"executor": 4}, "workers="),
    ],
)
def test_refusals(line, choices, words):
    with pytest.raises(NetsimError, match=words):
        estimate(line, **choices)


def test_the_command(cli):
    Path("load.net").write_text(f"{LOAD}.tolerance a 30%")
    missed = cli("yield", "load.net", "-n", 50, "--require", "90%", "--plot", "y.svg")
    assert missed.status == 1 and "of 50 trials pass" in missed.out and Path("y.svg").exists()
    met = cli("yield", "load.net", "-n", 50, "--require", "10%", "--json")
    assert met.status == 0 and met.json["params"]["a"]["spread"] == 9
    assert cli("yield", "load.net", "--require", 90).status == 2


@pytest.mark.parametrize("trials", [1, 2, 777, 1500])
@pytest.mark.parametrize("more", ["", ".goal phase(S11) between -200deg and 0deg at 1GHz"])
def test_the_spread_of_each_curve_is_that_of_its_trials(trials, more):
    circuit = netsim.loads(
        ".sweep 0.5GHz 2GHz 7\n.param c=3pF\n.tolerance c 20%\nport P1 a\ncapacitor C a 0 c\nport P2 a\n"
        f".goal S21 above -3dB at 1GHz\n.goal return_loss(S11) above 7dB at 1GHz\n{more}"
    )
    result = netsim.estimate_yield(circuit, trials=trials, workers=1)
    y = 2j * np.pi * result.traces[0].f * result.samples["c"][:, None] * 50
    s21, s11 = 2 / (2 + y), -y / (2 + y)
    curves = 20 * np.log10(abs(s21)), -20 * np.log10(abs(s11)), np.angle(s11, deg=True)
    for trace, each in zip(result.traces, curves, strict=False):
        expected = [each.min(axis=0), each.max(axis=0), *np.percentile(each[:1000], [5, 95], axis=0)]
        np.testing.assert_allclose([trace.curves[x] for x in ("lowest", "highest", "p5", "p95")], expected)
    assert len(result.traces) == 2 + bool(more)
    np.testing.assert_array_equal(result.passes, curves[1][:, 2] > 7)
