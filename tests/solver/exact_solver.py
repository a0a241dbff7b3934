"""An independent reference: random circuits, and their S by dense modified nodal analysis in 80 digits."""

import itertools
from typing import NamedTuple

import mpmath as mp
import numpy as np

F0 = 1e9
# With angles in multiples of 45° at F0, these put lines and stubs at exact quarter and half waves.
FREQUENCIES = [0.0, 0.37e9, 1e9, 2e9, 4e9]
LOSSLESS = ["line", "line", "line", "inductor", "capacitor", "stub", "wire", "floating_line", "transformer"]
PASSIVE = [*LOSSLESS, "resistor", "gyrator", "load"]
ACTIVE = [*PASSIVE, "vccs"]
CONTROLLED = ["resistor", "inductor", "line", "vccs", "vcvs", "cccs", "ccvs", "transformer", "wire"]


class Item(NamedTuple):
    kind: str
    nodes: tuple
    values: dict

    def line(self, name):
        return " ".join([self.kind, name, *self.nodes, *(f"{k}={v}" for k, v in self.values.items())])


def random_circuit(seed, kinds, most_nodes=7):
    rng = np.random.default_rng(seed)
    names = ["0", *(f"n{i}" for i in range(rng.integers(1, most_nodes + 1)))]

    def pick(options):
        return options[rng.integers(len(options))]

    def pair():
        return tuple(rng.choice(names, 2, replace=False).tolist())

    def spread(low, high):
        return float(10 ** rng.uniform(low, high))

    def line_values():
        angle = pick([0, 45, 90, 90, 180, 180, 270, 360, float(rng.uniform(1, 200))])
        return {"z0": pick([50, 50, 25, spread(1, 2.3)]), "angle": angle, "f0": F0}

    makers = {
        "line": lambda: Item("line", pair(), line_values()),
        "floating_line": lambda: Item("line", pair() + pair(), line_values()),
        "stub": lambda: Item("stub", pair(), line_values() | {"end": pick(["open", "short"])}),
        "inductor": lambda: Item("inductor", pair(), {"l": spread(-10, -7)}),
        "capacitor": lambda: Item("capacitor", pair(), {"c": spread(-13, -10)}),
        "resistor": lambda: Item("resistor", pair(), {"r": pick([50, spread(-6, 9)])}),
        "load": lambda: Item("load", pair(), {"z": complex(spread(0, 3), rng.uniform(-99, 99))}),
        "wire": lambda: Item("resistor", pair(), {"r": 0}),
        "transformer": lambda: Item("transformer", pair() + pair(), {"n": pick([1, -1, 2, spread(-1, 1)])}),
        "gyrator": lambda: Item("gyrator", pair() + pair(), {"r": spread(1, 2.3)}),
        "vccs": lambda: Item("vccs", pair() + pair(), {"gm": spread(-3, -1.5)}),
        "vcvs": lambda: Item("vcvs", pair() + pair(), {"gain": pick([-1, 1]) * spread(-1, 1)}),
        "cccs": lambda: Item("cccs", pair() + pair(), {"gain": pick([-1, 1]) * spread(-1, 1)}),
        "ccvs": lambda: Item("ccvs", pair() + pair(), {"gain": pick([-1, 1]) * spread(0, 2)}),
    }
    parts = [makers[pick(kinds)]() for _ in range(rng.integers(1, 2 * len(names) + 1))]
    if "vcvs" in kinds:
        parts = [piece for n, part in enumerate(parts) for piece in _behind_resistors(part, n, spread)]
    if "vccs" in kinds:
        # So that no control voltage floats.
        parts += [Item("capacitor", (name, "0"), {"c": spread(-13, -11)}) for name in names[1:]]
    ports = [
        Item("port", pick([pair(), *[(pick(names[1:]), "0")] * 3]), {"z0": pick([50, 50, 75, 20 - 35j])})
        for _ in range(rng.integers(1, 5))
    ]
    return ports, parts


def random_ladder(seed):
    """Chains within chains, on one port or two: all that the kernel multiplies in one run."""
    rng, parts = np.random.default_rng(seed), []
    nodes = (f"n{n}" for n in itertools.count(1))

    def add(kinds, a, b):
        part = random_circuit(rng.integers(2**32), kinds, most_nodes=1)[1][0]
        parts.append(part._replace(nodes=(a, b) if rng.random() < 0.5 else (b, a)))

    def one_port(a, b, depth):
        way = rng.choice(["part", "parallel", "series"], p=[0.6, 0.2, 0.2]) if depth else "part"
        if way == "part":
            add(["inductor", "capacitor", "resistor", "stub", "stub", "load"], a, b)
            return
        middle = next(nodes)
        for ends in [(a, b), (a, b)] if way == "parallel" else [(a, middle), (middle, b)]:
            one_port(*ends, depth - 1)

    def chain(node, depth):
        for link in rng.choice(["line", "series", "shunt", "chain"], rng.integers(1, 5)):
            start, node = node, next(nodes) if link in ("line", "series") else node
            if link == "line":
                add(["line"], start, node)
            elif link == "chain" and depth:
                add(["line"], node, beyond := next(nodes))
                chain(beyond, depth - 1)
            else:
                one_port(start, node if link == "series" else "0", 2)
        return node

    ends = ["n0", chain("n0", 2)][: rng.integers(1, 3)]
    return [Item("port", (node, "0"), {"z0": rng.choice([50, 75])}) for node in ends], parts


def _behind_resistors(part, number, spread):
    """A resistor in series with each ammeter and voltage source, so that they form no loop."""
    nodes, resistors = list(part.nodes), []
    for pin in {"vcvs": [2], "cccs": [0], "ccvs": [0, 2]}.get(part.kind, []):
        inner = f"m{number}_{pin}"
        resistors.append(Item("resistor", (nodes[pin], inner), {"r": spread(0, 3)}))
        nodes[pin] = inner
    return [part._replace(nodes=tuple(nodes)), *resistors]


def netlist(ports, parts):
    lines = [port.line(f"P{i}") for i, port in enumerate(ports)]
    return "\n".join(lines + [part.line(f"X{i}") for i, part in enumerate(parts)])


def _relations(item, f):
    """Rows of (coefficients of the pairs' voltages, coefficients of their inward currents)."""
    jw, value = (
        2j * mp.pi * f,
        {k: v if isinstance(v, str) else mp.mpmathify(v) for k, v in item.values.items()},
    )
    if item.kind in ("line", "stub"):
        theta, z0 = mp.radians(value["angle"]) * f / value["f0"], value["z0"]
        a, b, c = mp.cos(theta), 1j * z0 * mp.sin(theta), 1j * mp.sin(theta) / z0
        if item.kind == "line":
            return [([1, -a], [0, b]), ([0, -c], [1, a])]
        return [([c], [-a])] if value["end"] == "open" else [([a], [-b])]
    return {
        "resistor": lambda: [([1], [-value["r"]])],
        "load": lambda: [([1], [-value["z"]])],
        "inductor": lambda: [([1], [-jw * value["l"]])],
        "capacitor": lambda: [([jw * value["c"]], [-1])],
        "transformer": lambda: [([1, -value["n"]], [0, 0]), ([0, 0], [value["n"], 1])],
        "gyrator": lambda: [([0, 1], [-value["r"], 0]), ([1, 0], [0, value["r"]])],
        "vccs": lambda: [([0, 0], [1, 0]), ([value["gm"], 0], [0, -1])],
        "vcvs": lambda: [([0, 0], [1, 0]), ([value["gain"], -1], [0, 0])],
        "cccs": lambda: [([1, 0], [0, 0]), ([0, 0], [value["gain"], -1])],
        "ccvs": lambda: [([1, 0], [0, 0]), ([0, -1], [value["gain"], 0])],
    }[item.kind]()


def _solve(rows, size):
    """Gauss-Jordan elimination of sparse rows; columns from `size` on are right-hand sides."""
    pivots = []
    for column in reversed(range(size)):
        pivot = max(rows, key=lambda row: abs(row.get(column, 0)))
        rows = [row for row in rows if row is not pivot]
        scale = pivot.pop(column)
        for key in pivot:
            pivot[key] /= scale
        for row in rows + pivots:
            if factor := row.pop(column, 0):
                for key, entry in pivot.items():
                    row[key] = row.get(key, 0) - factor * entry
        pivots.append(pivot)
    return pivots[::-1]


@mp.workdps(80)
def exact_s(ports, parts, f):
    """Power-wave S. Singular points are approached from 1e-20 above, with leaks of 1e-50 to fix what floats."""
    f = mp.mpf(f) + mp.mpf("1e-20") * (f or 1)
    leak = mp.mpf("1e-50")
    nodes = sorted({node for item in ports + parts for node in item.nodes} - {"0"})
    rows = [{i: leak} for i in range(len(nodes))]

    def ends(pair):
        return [(nodes.index(node), sign) for node, sign in zip(pair, (1, -1), strict=True) if node != "0"]

    def add(row, column, entry):
        row[column] = row.get(column, 0) + entry

    for item in parts:
        relations, first = _relations(item, f), len(rows)
        grounded = len(item.nodes) == len(relations)
        pairs = [(n, "0") for n in item.nodes] if grounded else [item.nodes[:2], item.nodes[2:]]
        for k, (on_v, on_i) in enumerate(relations):
            rows.append({})
            for j, (v, i) in enumerate(zip(on_v, on_i, strict=True)):
                add(rows[-1], first + j, i - leak * v)
                for node, sign in ends(pairs[j]):
                    add(rows[-1], node, sign * v)
            for node, sign in ends(pairs[k]):
                add(rows[node], first + k, mp.mpf(sign))
    size, z = len(rows), [mp.mpmathify(port.values["z0"]) for port in ports]
    for k, port in enumerate(ports):
        for node, sign in ends(port.nodes):
            add(rows[node], size + k, sign * 2 * mp.sqrt(z[k].real) / z[k])
            for other, other_sign in ends(port.nodes):
                add(rows[node], other, sign * other_sign / z[k])
    solution = _solve([{k: mp.mpmathify(x) for k, x in row.items()} for row in rows], size)
    s = np.empty((len(ports),) * 2, complex)
    for row, column in np.ndindex(s.shape):
        v = sum(sign * solution[node].get(size + column, 0) for node, sign in ends(ports[row].nodes))
        i = (2 * mp.sqrt(z[row].real) * (row == column) - v) / z[row]
        s[row, column] = complex((v - mp.conj(z[row]) * i) / (2 * mp.sqrt(z[row].real)))
    return s
