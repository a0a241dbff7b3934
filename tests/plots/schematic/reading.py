"""Reads a schematic as an engineer does, from its geometry alone, and makes random circuits to draw."""

import itertools
import random

import networkx as nx
import numpy as np
import skrf

import netsim


def is_on(place, wire):
    return abs(place - wire.start) + abs(place - wire.end) < abs(wire.end - wire.start) + 1e-9


def nets_drawn(sketch):
    """For each pin's place and each label's text, one object that stands for all that it is joined to.

    A wire joins what lies on it: the end of another, a pin, a dot, a ground or a label. It does not join a wire
    that it merely crosses.
    """
    pins = [pin for symbol in sketch.symbols for pin in symbol.pins]
    ends = [end for wire in sketch.wires for end in (wire.start, wire.end)]
    places = {*pins, *ends, *sketch.dots, *sketch.grounds, *(label.place for label in sketch.labels)}
    joined = nx.utils.UnionFind()
    for wire in sketch.wires:
        assert wire.start.real == wire.end.real or wire.start.imag == wire.end.imag
        joined.union(*(place for place in places if is_on(place, wire)))
    joined.union("0", *sketch.grounds)
    for label in sketch.labels:
        joined.union(label.place, label.caption.text)
    return joined


def check_connections(circuit, sketch, blocks=None):
    """`blocks` has the nodes at the pins of each subcircuit that is drawn closed."""
    joined, parts = nets_drawn(sketch), dict(blocks or {})
    inner = tuple(f"{name}." for name in parts)
    parts |= {part.name: part.nodes for part in circuit.parts if not part.name.startswith(inner)}
    assert sorted(symbol.name for symbol in sketch.symbols) == sorted(parts)
    pairs = {("0", joined["0"])}
    for symbol in sketch.symbols:
        drawn = [joined[pin] for pin in symbol.pins]
        for caption in symbol.captions:
            if " · v(" in caption.text:
                drawn = [joined[name] for name in caption.text.partition("v(")[2][:-1].split(", ")] + drawn
        nodes = parts[symbol.name]
        if len(nodes) != len(drawn):
            # A reference that is ground need not be drawn, and one that is implied may be.
            nodes, drawn = [x for x in nodes if x != "0"], [x for x in drawn if x != joined["0"]]
        pairs |= set(zip(nodes, drawn, strict=True))
    assert len(pairs) == len({node for node, _ in pairs}), "a node is drawn in pieces"
    assert len(pairs) == len({net for _, net in pairs}), "two nodes are drawn joined"


def overlaps(first, second, margin=0.0):
    """The pairs of indices whose rectangles (left, bottom, right, top) overlap."""
    a, b = np.reshape(first, (-1, 1, 4)), np.reshape(second, (1, -1, 4))
    return np.argwhere(((a[..., :2] < b[..., 2:] + margin) & (b[..., :2] < a[..., 2:] + margin)).all(axis=2))


def rectangle(places):
    x, y = np.real(places), np.imag(places)
    return min(x), min(y), max(x), max(y)


def check_legibility(sketch, text_areas=None):
    """No text lies on other text, on a wire or on another symbol, and no wire runs through a symbol."""
    captions = sketch.captions
    texts = [caption.area for caption in captions] if text_areas is None else text_areas
    assert [(captions[i].text, captions[j].text) for i, j in overlaps(texts, texts) if i < j] == []
    wires = [rectangle([wire.start, wire.end]) for wire in sketch.wires]
    grounds = [rectangle([place - 0.5 - 0.45j, place + 0.5 - 0.95j]) for place in sketch.grounds]
    assert [captions[i].text for i, _ in overlaps(texts, wires + grounds)] == []
    bodies = [symbol.body for symbol in sketch.symbols]
    owners = [index for index, symbol in enumerate(sketch.symbols) for _ in symbol.captions]
    for i, j in overlaps(texts, bodies):
        assert owners[i : i + 1] == [j] and captions[i].text != sketch.symbols[j].name, captions[i].text
    solids = bodies + grounds
    assert [(i, j) for i, j in overlaps(solids, solids) if i < j] == []
    assert [sketch.wires[i] for i, _ in overlaps(wires, solids)] == []
    for symbol in sketch.symbols:
        assert len(set(symbol.pins)) == len(symbol.pins)
    for a, b in itertools.permutations(sketch.wires, 2):
        for end in (a.start, a.end):
            if is_on(end, b) and end not in (b.start, b.end):
                assert end in sketch.dots, "wires meet without a dot"


BOARD = {"medium": "microstrip", "er": 3.55, "h": "0.5mm", "w": "1.1mm"}
IDEAL = {"z0": 70, "angle": 50, "f0": "1GHz"}
KINDS = [
    *[("resistor", [2], {"r": 30}), ("inductor", [2], {"l": "1nH"}), ("capacitor", [2], {"c": "1pF"})] * 5,
    ("inductor", [2], {"l": "1nH", "q": 40, "f0": "1GHz", "cp": "0.1pF"}),
    ("line", [2, 2, 4], IDEAL),
    ("line", [2], {**BOARD, "l": "3mm"}),
    ("stub", [1, 1, 2], {**IDEAL, "end": "open"}),
    ("stub", [1, 2], {**IDEAL, "end": "short"}),
    ("load", [1, 2], {"z": 25 - 10j}),
    ("port", [1, 1, 2], {}),
    ("open_end", [1], BOARD),
    ("via", [1, 2], {**BOARD, "d": "0.3mm"}),
    ("tee", [3], BOARD),
    ("cross", [4], BOARD),
    ("circulator", [3, 4], {}),
    ("amplifier", [2, 4], {"gain": 10}),
    ("transformer", [2, 4], {"n": 2}),
    ("coupled_inductors", [3, 6], {"l1": "1nH", "l2": "2nH", "l3": "3nH", "k": 0.3}),
    ("coupled_line", [4, 4, 8], {"z_even": 70, "z_odd": 35, "delay": "1ns"}),
    ("vccs", [2, 4], {"gm": 0.04}),
    ("ccvs", [2, 4], {"gain": 20}),
    ("data", [1, 2, 3, 5, 9], {}),
    ("transistor", [3], {}),
]


def data(ports, size=0.1):
    return skrf.Network(f=[1, 2], f_unit="GHz", s=np.full((2, ports, ports), size), z0=50)


def random_mesh(seed, most_parts=24):
    """Of two-terminal parts alone, and denser: meshes, stars and bridges."""
    rng = random.Random(seed)
    count = rng.randint(3, most_parts)
    nodes = [f"n{i}" for i in range(rng.randint(3, count // 2 + 3))]
    circuit = netsim.Circuit(f"mesh {seed}")
    for number, node in enumerate(nodes[: rng.randint(1, 4)], 1):
        circuit.add("port", f"P{number}", node)
    for number in range(count):
        kind, _, values = rng.choice([*KINDS[:3], ("line", [2], IDEAL), ("amplifier", [2], {"gain": 10})])
        circuit.add(kind, f"X{number}", *rng.sample([*nodes, "0"], 2), **values)
    return circuit


def random_circuit(seed, most_parts=24):
    """From a chain with a few other parts to a tangle, with long names, loose ends and parts that are shorted."""
    rng = random.Random(seed)
    count = rng.randint(1, most_parts)
    nodes = [f"{rng.choice(['n', 'g', 'd', 'a_long_node_'])}{i}" for i in range(rng.randint(1, count + 1))]
    reach = rng.choice([1, 2, len(nodes)])
    circuit = netsim.Circuit(f"random {seed}")
    for number, node in enumerate([nodes[0], nodes[-1]][: rng.randint(1, 2)], 1):
        circuit.add("port", f"P{number}", node)
    for number in range(count):
        kind, counts, values = rng.choice(KINDS)
        near = nodes[(at := rng.randrange(len(nodes))) : at + reach + 1]
        pins = [nodes[at], *(rng.choice([*near[1:] * 2, *near, "0"]) for _ in range(rng.choice(counts) - 1))]
        rng.shuffle(pins)
        kind = {"data": data(len(pins)), "transistor": data(2, 3.0)}.get(kind, kind)
        circuit.add(kind, f"{rng.choice(['X', 'X', 'Wide_Name_'])}{number}", *pins, **values)
    return circuit
