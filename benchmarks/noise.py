"""What `netsim.noise` costs over a plain sweep of the same circuit, without and with the parts' shares."""

import sys
from pathlib import Path

import numpy as np

import netsim
from benchmarks.timing import medians

GOAL = 3.0
WORKLOADS = Path(__file__).parent / "workloads"
GALLERY = Path(__file__).parent.parent / "netlists"


def lossy_ladder(sections: int, amplified: bool) -> netsim.Circuit:
    """A plain cascade in which every part is noisy."""
    circuit = netsim.Circuit(f=np.linspace(1e7, 3e9, 2001))
    circuit.add("port", "P1", "n0")
    circuit.add("port", "P2", f"n{2 * sections}")
    for k in range(sections):
        a, b, c = (f"n{2 * k + step}" for step in range(3))
        circuit.add("inductor", f"L{k}", a, b, l=1e-9 + k * 1e-12, q=80)
        circuit.add("capacitor", f"C{k}", b, 0, c=4e-13, q=200)
        if amplified and k == sections // 2:
            circuit.add("amplifier", "A", b, c, gain=15, nf=1)
        else:
            circuit.add("line", f"T{k}", b, c, z0=50, delay=1e-11 + k * 1e-13, loss=0.01)
    return circuit


def circuits() -> dict[str, tuple[netsim.Circuit, np.ndarray | None]]:
    found = {
        name: (netsim.load(WORKLOADS / f"{name}.net"), None) for name in ("filter", "ladder", "tree", "mesh")
    }
    cold = found["ladder"][0].with_params({})
    cold.add("resistor", "COLD", "n150", 0, r=1e3, temp=77)
    found["ladder, one cold"] = cold, None
    found["lossy ladder"] = lossy_ladder(50, False), None
    found["with an amplifier"] = lossy_ladder(50, True), None
    for name in ("lna", "fet_model", "edge_coupled_bandpass", "lowpass_with_steps"):
        found[name] = netsim.load(GALLERY / f"{name}.net"), np.linspace(1e9, 4e9, 2001)
    return found


def ratio(name: str, circuit: netsim.Circuit, f: np.ndarray | None) -> float:
    f = circuit.f if f is None else f
    assert f is not None
    # Each call has frequencies of its own, so that none finds the responses of the last.
    scales = iter(1 - 1e-9 * np.arange(100))
    netsim.noise(circuit, f[-3:])
    plain, noisy, shared = medians(
        lambda: netsim.sweep(circuit, f * next(scales)),
        lambda: netsim.noise(circuit, f * next(scales)),
        lambda: netsim.noise(circuit, f * next(scales)).contributions,
        rounds=7,
    )
    print(f"{name:24}{plain * 1e3:8.1f} ms{noisy / plain:8.1f}×{shared / plain:12.1f}×", flush=True)
    return noisy / plain


if __name__ == "__main__":
    print(f"{'':24}{'sweep':>11}{'noise':>9}{'with shares':>13}   (goal for noise: {GOAL:g}×)")
    ratios = [
        ratio(name, *case) for name, case in circuits().items() if name in sys.argv[1:] or not sys.argv[1:]
    ]
    sys.exit(max(ratios) > GOAL)
