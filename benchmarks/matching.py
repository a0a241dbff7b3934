"""Three E24 parts from `netsim.match`, against an exhaustive search: python -m benchmarks.matching [LOADS]"""

import sys
import time
import warnings

import numpy as np

import netsim
from netsim.network.references import make_network
from tests.design.matching.exhaustive import delivered, e24, most_delivered

KINDS = "resonator", "narrow resonator", "noisy data", "nearly lossless", "one reactance", "behind a line"
VALUES = {"inductor": e24(1e-10, 5), "capacitor": e24(1e-13, 5)}


def seeded_load(kind, random):
    """Frequencies and reflections."""
    centre, width = 10 ** random.uniform(7.5, 9.7), 10 ** random.uniform(-1.7, -0.2)
    ohms, q = 10 ** random.uniform(0.5, 2.6), 10 ** random.uniform(-0.3, 1.2)
    if kind == "narrow resonator":
        q = 10 ** random.uniform(1.5, 2.5)
        width = random.uniform(0.5, 3) / q
    if kind == "nearly lossless":
        ohms, q = 10 ** random.uniform(-1, 0.3), 10 ** random.uniform(1.3, 2.7)
        width = random.uniform(0.3, 3) / q
    f = centre * np.linspace(1 - width / 2, 1 + width / 2, 101)
    u = f / centre * (1 + 0.4 * width * random.normal())
    reactance = u - 1 / u
    if kind in ("nearly lossless", "one reactance"):
        reactance = u if random.random() < 0.5 else -1 / u
    is_series = random.random() < 0.5 or kind == "nearly lossless"
    z = ohms * (1 + 1j * q * reactance) ** (1 if is_series else -1)
    gamma = (z - 50) / (z + 50)
    if kind in ("narrow resonator", "noisy data", "behind a line"):
        gamma *= np.exp(-2j * np.pi * f / centre * random.random())
    if kind == "noisy data":
        gamma = 0.95 * gamma + 0.008 * (random.normal(size=101) + 1j * random.normal(size=101))
    return f, gamma


def gap_and_seconds(seed):
    """In dB: of return loss, or with lossy parts of the power that reaches the load."""
    f, gamma = seeded_load(KINDS[seed % len(KINDS)], np.random.default_rng(seed))
    load, z = make_network(f, gamma[:, None, None], 50, "load"), 50 * (1 + gamma) / (1 - gamma)
    losses = {} if seed % 5 else {"q_inductor": 40, "q_capacitor": 200}
    q = tuple(losses.values()) or (np.inf, np.inf)
    started = time.process_time()
    pieces = netsim.match(load, band=f[[0, -1]], series="E24", **losses).chosen.pieces
    seconds = time.process_time() - started
    own = delivered([(piece.connection, piece.kind, piece.value) for piece in pieces], f, z, q).min()
    best = max(own, most_delivered(f, z, VALUES, own, q=q))
    return 10 * np.log10(best / own if losses else (1 - own) / (1 - best)), seconds


if __name__ == "__main__":
    warnings.simplefilter("ignore", netsim.NetsimWarning)
    results = np.array([gap_and_seconds(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 90)])
    for number, kind in enumerate(KINDS[: len(results)]):
        gaps, seconds = results[number :: len(KINDS)].T
        print(f"{kind:17} worst gap {gaps.max():.3f} dB, median {np.median(seconds):.2f} s")
