"""The familiar circuits have their familiar shapes."""

from pathlib import Path

import pytest

import netsim
from tests.plots.schematic.reading import check_connections, check_legibility, overlaps, rectangle

GALLERY = Path(__file__).parents[3] / "netlists"
VALUES = {
    "P": "port {}",
    "R": "resistor {} r=50",
    "L": "inductor {} l=1nH",
    "C": "capacitor {} c=1pF",
    "T": "line {} z0=50 angle=90 f0=1GHz",
    "A": "amplifier {} gain=10",
}


def circuit_of(parts):
    """From names and nodes. A name's initial tells the kind."""
    return netsim.loads("\n".join(VALUES[part[0]].format(part) for part in parts.split(", ")))


class Drawn:
    def __init__(self, circuit):
        sketch = self.sketch = netsim.schematic(circuit)._sketch
        check_connections(circuit, sketch)
        check_legibility(sketch)
        wires = [rectangle([wire.start, wire.end]) for wire in sketch.wires]
        assert len(overlaps(wires, wires)) == 0, "wires cross"
        self.symbols = {symbol.name: symbol for symbol in sketch.symbols}

    def middle(self, name):
        pins = self.symbols[name].pins
        return sum(pins) / len(pins)

    def is_row(self, names):
        """Level, and from left to right."""
        x = [self.middle(name).real for name in names.split()]
        return len(
            {pin.imag for name in names.split() for pin in self.symbols[name].pins}
        ) == 1 and x == sorted(x)

    def is_column(self, names):
        """Their middles, from the top down."""
        places = [self.middle(name) for name in names.split()]
        return len({z.real for z in places}) == 1 and places == sorted(places, key=lambda z: -z.imag)

    def are_upright(self, names):
        """And side by side, from left to right."""
        places = [self.middle(name) for name in names.split()]
        is_upright = all(len({pin.real for pin in self.symbols[name].pins}) == 1 for name in names.split())
        return (
            is_upright
            and len({z.imag for z in places}) == 1
            and places == sorted(places, key=lambda z: z.real)
        )


def test_a_ladder_in_any_order_of_lines():
    drawn = Drawn(circuit_of("C3 0 c, L2 c b, P1 a, C1 a 0, P2 c, C2 b 0, L1 a b"))
    assert drawn.is_row("P1 L1 L2 P2") and drawn.are_upright("C1 C2 C3")
    assert all(
        ground.imag < drawn.middle("C1").imag < drawn.middle("L1").imag for ground in drawn.sketch.grounds
    )


def test_a_long_ladder_goes_on_in_the_next_line():
    cells = ", ".join(f"L{i} n{i} n{i + 1}, C{i} n{i + 1} 0" for i in range(20))
    drawn = Drawn(circuit_of(f"P1 n0, P2 n20, {cells}"))
    assert drawn.is_row("P1 L0 L9") and drawn.is_row("L10 L19 P2")
    assert [label.node for label in drawn.sketch.labels] == ["n10", "n10"]


def test_a_bridged_t():
    drawn = Drawn(circuit_of("P1 a, P2 b, R4 a b, R1 a m, R2 m b, R3 m 0"))
    assert drawn.is_row("P1 R1 R2 P2") and drawn.is_column("R4 R3")


def test_a_wilkinson_divider_is_fed_between_its_arms():
    drawn = Drawn(netsim.load(GALLERY / "wilkinson.net"))
    assert drawn.is_row("T1 P2") and drawn.is_row("T2 P3") and drawn.is_column("T1 T2")
    assert drawn.are_upright("R1") and drawn.middle("P1").imag == drawn.middle("R1").imag


def test_a_three_way_divider():
    arms = ", ".join(f"P{i} o{i}, T{i} in o{i}, R{i} o{i} star" for i in (2, 3, 4))
    drawn = Drawn(circuit_of(f"P1 in, {arms}"))
    assert all(drawn.is_column(f"{x}2 {x}3 {x}4") for x in "PTR") and not drawn.sketch.labels


def test_a_branch_line_hybrid():
    drawn = Drawn(netsim.load(GALLERY / "branch_line.net"))
    assert drawn.is_row("P1 T1 P2") and drawn.is_row("P4 T3 P3")
    assert drawn.is_column("T1 T3") and drawn.are_upright("T4 T2")


def test_a_rat_race_is_a_ring_with_its_ports_outside():
    drawn = Drawn(circuit_of("P1 a, P2 b, P3 c, P4 d, T1 a b, T2 b c, T3 c d, T4 d e, T5 e f, T6 f a"))
    assert drawn.is_row("P1 T1 P2") and drawn.is_row("P4 T3 P3")
    assert drawn.is_column("T6 T5 T4") and drawn.are_upright("T5 T2")


def test_a_balanced_amplifier():
    hybrids = "T1 in a, T2 a b, T3 b x, T4 x in, T5 c y, T6 y out, T7 out d, T8 d c"
    drawn = Drawn(circuit_of(f"P1 in, P2 out, {hybrids}, A1 a c, A2 b d, R1 x 0, R2 y 0"))
    assert drawn.is_row("P1 T1 A1 T5") and drawn.is_row("T3 A2 T7 P2")
    assert drawn.is_column("A1 A2") and drawn.are_upright("T4 T2 T8 T6")


def test_amplifiers_between_a_divider_and_a_combiner():
    drawn = Drawn(circuit_of("P1 i, P2 o, T1 i a, T2 i b, R1 a b, A1 a c, A2 b d, R2 c d, T3 c o, T4 d o"))
    assert drawn.is_row("T1 A1 T3") and drawn.is_row("T2 A2 T4") and drawn.are_upright("R1 R2")
    assert drawn.is_row("P1 P2") and drawn.middle("P1").imag == drawn.middle("R1").imag


def test_feedback_runs_above_its_amplifier():
    drawn = Drawn(circuit_of("P1 a, P2 b, R1 a x, C1 x b, A1 a y, L1 y b, C2 y 0"))
    assert drawn.is_row("P1 A1 L1 P2") and drawn.is_row("R1 C1")
    assert drawn.middle("R1").imag > drawn.middle("A1").imag


def test_a_transistor_stage():
    drawn = Drawn(netsim.load(GALLERY / "lna.net"))
    gate, drain, source = drawn.symbols["Q"].pins
    assert drawn.is_row("IN CIN LIN") and drawn.is_row("COUT OUT") and drawn.is_column("LG RG")
    assert gate.real < drain.real and source.imag < gate.imag < drain.imag
    assert drawn.middle("LS").real == source.real


def test_the_model_of_a_transistor_stands_on_its_source():
    drawn = Drawn(netsim.load(GALLERY / "fet_model.net"))
    assert drawn.is_row("G LG CGD LD D") and drawn.is_column("CGS RI") and drawn.are_upright("GM RDS CDS")
    assert {label.node for label in drawn.sketch.labels} == {"g", "i"}


@pytest.mark.parametrize("kind", ["step", "taper l=1mm"])
@pytest.mark.parametrize(
    ("nodes", "widths", "widens"), [("a b", (1, 2), True), ("a b", (2, 1), False), ("b a", (1, 2), False)]
)
def test_the_wider_side_is_drawn_wider(kind, nodes, widths, widens):
    kind, _, length = kind.partition(" ")
    part = f"{kind} S {nodes} medium=microstrip er=4 h=1mm w=1mm w1={widths[0]}mm w2={widths[1]}mm {length}"
    symbol = Drawn(netsim.loads(f"port P1 a\nport P2 b\n{part}")).symbols["S"]
    metal = next(glyph.places for glyph in symbol.glyphs if glyph.kind == "metal")
    left, right = (max(metal, key=lambda z: (way * z.real, z.imag)).imag for way in (-1, 1))
    assert (right > left) == widens
