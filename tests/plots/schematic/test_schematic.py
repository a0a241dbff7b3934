"""What a schematic says, the command, and the circuit's own display."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

import netsim
from netsim.errors import LimitError, NetsimError
from netsim.tuner.drawings import drawing_of
from tests.plots.schematic.reading import check_connections, check_legibility

GALLERY = Path(__file__).parents[3] / "netlists"
NESTED = """
.param l=3nH
.subckt cell a b henry=1nH
inductor L a b l=henry
capacitor C b 0 c=1pF
.ends
.subckt pair a b
cell X1 a m henry={2*l}
cell X2 m b
.ends
port IN in
pair X in mid
cell Y out mid henry=l
port OUT out z0=75
"""


def texts(drawing):
    return {
        x.name: [caption.text for caption in x.captions if caption.role == "value"]
        for x in drawing._sketch.symbols
    }


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter() if element.tag.endswith("}text")]


def chain(count):
    circuit = netsim.Circuit()
    for i in range(count):
        circuit.add("resistor", f"R{i}", i + 1, i + 2, r=1)
    return circuit


@pytest.mark.parametrize(
    ("opened", "blocks"),
    [
        (False, {"X": ("in", "mid"), "Y": ("out", "mid")}),
        ("x,Y", {"X.X1": ("in", "x.m"), "X.X2": ("x.m", "mid")}),
        (["X.X2"], {"X.X1": ("in", "x.m"), "Y": ("out", "mid")}),
        ("all", {}),
    ],
)
def test_subcircuits_are_blocks_until_they_are_opened(opened, blocks):
    circuit = netsim.loads(NESTED)
    drawing = netsim.schematic(circuit, open=opened)
    assert drawing.blocks == list(blocks)
    check_connections(circuit, drawing._sketch, blocks)
    check_legibility(drawing._sketch)


def test_values_follow_the_parameters_and_ports_show_their_numbers():
    assert texts(netsim.schematic(netsim.loads(NESTED), open="X", params={"l": "4nH"})) == {
        "IN": ["port 1, 50 Ω"],
        "X.X1": ["cell", "henry = 8 nH"],
        "X.X2": ["cell"],
        "Y": ["cell", "henry = 4 nH"],
        "OUT": ["port 2, 75 Ω"],
    }


def test_a_circuit_in_code_with_nesting_repeats_and_a_function():
    def pad(f, loss):
        return [[0, loss], [loss, 0]]

    circuit = netsim.Circuit()
    circuit.param(k=0.5)
    circuit.add("port", "P1", "a")
    circuit.add(netsim.load(GALLERY / "wilkinson.net"), "W", "a", "b", "c")
    circuit.add(pad, "F", "b", "d", loss="k")
    circuit.add("resistor", "R", "c", "e", r=5, repeat=3)
    changed = circuit.with_params({"k": 0.25})
    shown = texts(netsim.schematic(changed))
    assert shown == {"P1": ["50 Ω"], "W": ["wilkinson"], "F": ["pad(f)", "loss = 0.25"], "R": ["5 Ω", "× 3"]}
    assert {"W.R1", "R[1]", "R[3]"} < set(netsim.schematic(changed, open=True).symbols)


def test_a_transistor_subcircuit_in_the_pin_order_of_spice():
    deck = "title\n.subckt npn c b e\nR1 b e 1k\nG1 c e b e 0.1\n.ends\nX1 out in 0 npn\n"
    deck += "V1 in 0 ac 1 portnum 1 z0 50\nV2 out 0 ac 1 portnum 2 z0 50\n.end"
    circuit = netsim.loads(deck, dialect="spice")
    sketch = netsim.schematic(circuit)._sketch
    check_connections(circuit, sketch, {"X1": ("in", "out", "0")})
    base, collector, emitter = next(symbol.pins for symbol in sketch.symbols if symbol.name == "X1")
    assert base.real < collector.real and emitter.imag < base.imag < collector.imag


def test_names_stay_text_in_a_notebook():
    names = ["$P_1$", "<b>&amp;", "$\\frac{", "_hidden", "Ω_é_Ж", "电容"]
    circuit = netsim.Circuit()
    for name in names:
        circuit.add("resistor", name, "a", 0, r=1)
    assert set(names) <= set(svg_texts(circuit._repr_svg_()))


def test_a_circuit_that_is_empty_or_large_shows_its_plain_repr():
    assert netsim.Circuit()._repr_svg_() is None
    assert chain(201)._repr_svg_() is None
    with pytest.raises(LimitError, match="200 symbols"):
        drawing_of(chain(201), "schematic")
    with pytest.raises(LimitError, match="1,000 symbols"):
        netsim.schematic(chain(1001))


def test_a_huge_repeat_is_one_symbol_and_is_not_opened():
    circuit = netsim.loads("port P1 a\nresistor R a b r=1 repeat=1000000\nport P2 b")
    assert netsim.schematic(circuit).symbols == ["P1", "R", "P2"]
    with pytest.raises(LimitError, match="Open fewer"):
        netsim.schematic(circuit, open="R")


def test_the_command(cli):
    board = GALLERY / "msl100.net"
    assert "Drawn as blocks: J1, J2" in cli("schematic", board).out
    assert Path("msl100_schematic.png").read_bytes().startswith(b"\x89PNG")
    report = cli("schematic", board, "--open", "J1", "--set", "l_pin=2nH", "-o", "a.svg", "--json").json
    assert report["symbols"] == ["P1", "J1.body", "J1.Lpin", "J1.Cpad", "T1", "J2", "P2"]
    assert (report["blocks"], report["net_labels"], report["output"]) == (["J2"], [], "a.svg")
    assert "2 nH" in svg_texts(Path("a.svg").read_bytes())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["-o", "a.txt"], ".svg"), (["-o", "no/a.png"], "no such folder"), (["--open", "J3"], "'J3'")],
)
def test_a_mistake_writes_nothing(cli, arguments, message):
    outcome = cli("schematic", GALLERY / "msl100.net", *arguments)
    assert outcome.status != 0 and message in outcome.err
    assert list(Path().iterdir()) == []


def test_an_empty_circuit_is_refused():
    with pytest.raises(NetsimError, match="no part"):
        netsim.schematic(netsim.Circuit())
