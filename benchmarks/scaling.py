"""How time and memory grow with parts and points. Each case runs in a process of its own.

A name picks one case: a workload whose growth is wanted, or one of the large ones.
"""

import itertools
import resource
import subprocess
import sys
from collections.abc import Callable

import numpy as np
import skrf

import netsim
from benchmarks import realistic
from benchmarks.solver import WORKLOADS, netsim_channel
from benchmarks.timing import clock, medians
from netsim.analysis.checks import SIMULATED, verdicts

MOST_GROWTH = 13
MOST_BYTES = 1e9


def _line(name: str, a: str, b: str, rng: np.random.Generator) -> str:
    return f"line T{name} {a} {b} z0={rng.uniform(45, 55):.4f} angle={rng.uniform(4, 20):.4f} f0=1e9"


def ladder(parts: int, points: int) -> str:
    rng, cells = np.random.default_rng(0), parts // 3
    lines = [f".sweep 1e8 1e10 {points}", "port P1 n0", f"port P2 n{cells}"]
    for i in range(cells):
        lines.append(_line(str(i), f"n{i}", f"m{i}", rng))
        lines.append(f"capacitor C{i} m{i} 0 c={rng.integers(5, 21)}e-15")
        lines.append(f"inductor L{i} m{i} n{i + 1} l={rng.integers(20, 50)}e-12")
    return "\n".join(lines)


def divider(levels: int) -> str:
    rng, lines, ends = np.random.default_rng(0), [".sweep 1e8 1e10 1001", "port P n"], ["n"]
    for _ in range(levels):
        for node, side in itertools.product(ends, "ab"):
            lines.append(f"line A{node}{side} {node} {node}{side}x z0=70.7 angle=90 f0=5e9")
            lines.append(_line(node + side, f"{node}{side}x", node + side, rng))
        lines += [f"resistor R{node} {node}ax {node}bx r=100" for node in ends]
        ends = [node + side for node in ends for side in "ab"]
    return "\n".join(lines + [f"port P{node} {node}" for node in ends])


def mesh(side: int) -> str:
    rng, lines = np.random.default_rng(0), [".sweep 1e8 1e10 1001"]
    lines += [f"port P{i}_{j} n{i}_{j}" for i, j in itertools.product((0, side - 1), repeat=2)]
    for i, j in itertools.product(range(side), range(side - 1)):
        lines.append(_line(f"a{i}_{j}", f"n{i}_{j}", f"n{i}_{j + 1}", rng))
        lines.append(_line(f"b{i}_{j}", f"n{j}_{i}", f"n{j + 1}_{i}", rng))
    return "\n".join(lines)


LARGE: dict[str, Callable[[], str]] = {
    "10,000 parts × 10,001 points": lambda: ladder(10_002, 10_001),
    "the filter at a million points": lambda: (
        (WORKLOADS / "filter.net").read_text().replace(" 1001", " 1000000")
    ),
    "a chain of 100,000 parts × 1,001 points": lambda: ladder(100_002, 1001),
    "a 64-way divider × 1,001 points": lambda: divider(6),
    "a 50 × 50 mesh × 1,001 points": lambda: mesh(50),
}


def run_large(name: str) -> bool:
    text, start = LARGE[name](), clock()
    network = netsim.sweep(netsim.loads(text))
    seconds = clock() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    checks = verdicts(network, SIMULATED)
    physical = checks.passive if "divider" in name else checks.lossless
    print(f"{name:42}{seconds:6.2f} s{peak / 1e6:6.0f} MB  power balance to {physical.worst:.0e}")
    return peak < MOST_BYTES and physical.worst < 1e-8


def from_text(text: str, points: int | None = None) -> Callable[[], object]:
    def task() -> object:
        circuit = netsim.loads(text)
        return netsim.sweep(circuit, points and np.linspace(circuit.f[0], circuit.f[-1], points))

    return task


def macromodels(parts: int, points: int) -> Callable[[], object]:
    """That many of the fitted four-port in cascade."""
    text = realistic.path_of("macromodel").read_text()
    ends = ["a b", *(f"x{n} y{n}" for n in range(1, parts)), "c d"]
    instances = (f"X{n} {left} {right} fitted" for n, (left, right) in enumerate(itertools.pairwise(ends)))
    return from_text(text.replace("X1 a b c d fitted", "\n".join(instances)), 1001 * points)


def channel(parts: int, points: int) -> Callable[[], object]:
    s = realistic.coupled_bus(4, np.linspace(1e7, 2e10, 50), 0.01, 0).s.repeat(40 * points, axis=0)
    block = skrf.Network(f=np.linspace(1e7, 2e10, len(s)), f_unit="Hz", s=s, z0=50)
    return lambda: netsim_channel([block] * 6 * parts)


# Each makes a task from how many times the parts and the points it is to have.
GROWING: dict[str, Callable[[int, int], Callable[[], object]]] = {
    "ladder": lambda parts, points: from_text(ladder(900 * parts, 10_001 * points)),
    "macromodel": macromodels,
    "package": lambda parts, points: from_text(realistic.package(sections=4 * parts), 1001 * points),
    "power_grid": lambda parts, points: from_text(realistic.power_grid(round(50 * parts**0.5)), 101 * points),
    "channel": channel,
}


def growth(name: str) -> bool:
    tasks = [GROWING[name](*times) for times in ((1, 1), (10, 1), (1, 10))]
    for task in tasks:
        task()
    base, parts, points = medians(*tasks, rounds=5)
    print(
        f"{name:12}ten times the parts: {parts / base:4.1f}×; ten times the points: {points / base:4.1f}×"
        f" (at most {MOST_GROWTH}×)",
        flush=True,
    )
    return max(parts, points) / base <= MOST_GROWTH


def retuning() -> None:
    text = ladder(900, 1001) + "\n.param c=1pF\ncapacitor CT n7 0 c=c"
    circuit, values = netsim.loads(text), itertools.count(1)
    fresh, again = medians(
        lambda: netsim.sweep(netsim.loads(text)),
        lambda: netsim.sweep(circuit.with_params({"c": next(values) * 1e-13})),
        rounds=15,
    )
    print(
        f"900 parts × 1,001 points with one parameter changed: {fresh / again:.1f}× faster than from the text"
    )


def main() -> None:
    if len(sys.argv) > 1:
        results = [growth(name) if name in GROWING else run_large(name) for name in sys.argv[1:]]
        sys.exit(0 if all(results) else 1)
    # First, while this process is small: a child starts with its parent's peak memory. And in a shared process,
    # a small case would find its memory ready where a large one does not.
    failures = [
        subprocess.run([sys.executable, "-m", "benchmarks.scaling", name]).returncode
        for name in (*LARGE, *GROWING)
    ]
    retuning()
    sys.exit(1 if any(failures) else 0)


if __name__ == "__main__":
    main()
