"""Every ladder of three E24 parts, tried with plain impedance formulas."""

import itertools

import numpy as np

E24 = np.array(
    [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91]
)
PLACES = list(itertools.product(["series", "shunt"], ["inductor", "capacitor"]))


def e24(lowest, decades):
    return np.outer(lowest * 10.0 ** np.arange(decades), E24 / 10).ravel()


def delivered(ladder, f, z, q=(np.inf, np.inf), source=50):
    """The share of the available power. `ladder` has (connection, kind, value) from the load on."""
    share = 1
    for connection, kind, value in ladder:
        size = 2 * np.pi * f * value
        part = size * (1j + 1 / q[0]) if kind == "inductor" else 1 / (size * (1j + 1 / q[1]))
        if connection == "series":
            share, z = share * z.real / (z + part).real, z + part
        else:
            y = 1 / z + 1 / part
            share, z = share * (1 / z).real / y.real, 1 / y
    return share * 4 * z.real * np.real(source) / abs(z + source) ** 2


def most_delivered(f, z, values, least, **options):
    """The highest share at the worst frequency, of the ladders that deliver at least `least`; else 0."""
    best = 0.0
    order = [0, -1, len(f) // 2, *np.random.default_rng(0).permutation(len(f))]
    for places in itertools.product(PLACES, repeat=3):
        grid = np.meshgrid(*(values[kind] for _, kind in places), indexing="ij", sparse=True)
        worst = np.inf
        for k in order:
            ladder = [(*place, value) for place, value in zip(places, grid, strict=True)]
            worst = np.minimum(worst, delivered(ladder, f[k], z[k], **options))
            left = worst >= max(least, best)
            grid, worst = [np.broadcast_to(value, left.shape)[left] for value in grid], worst[left]
            if not worst.size:
                break
        best = worst.max(initial=best)
    return best
