"""Whatever the circuit, the drawn connections are the netlist's, and nothing overlaps."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import netsim
from netsim.plots.schematic.geometry import WireRun
from netsim.plots.schematic.painting import MARGIN
from tests.kinds import ELEMENT_EXAMPLES
from tests.plots.schematic.reading import check_connections, check_legibility, random_circuit, random_mesh

GALLERY = Path(__file__).parents[3] / "netlists"


def checked(circuit):
    sketch = netsim.schematic(circuit, open=True)._sketch
    check_connections(circuit, sketch)
    check_legibility(sketch)
    return sketch


@pytest.mark.parametrize("path", sorted(GALLERY.glob("*.net")), ids=lambda path: path.stem)
def test_the_gallery(path):
    checked(netsim.load(path))


@pytest.mark.parametrize("make", [random_circuit, random_mesh])
def test_random_circuits(make):
    for seed in range(20):
        checked(make(seed, most_parts=14))


def test_a_tangle_gets_net_labels():
    assert checked(random_mesh(5, most_parts=50)).labels


def test_every_kind_of_part(monkeypatch):
    monkeypatch.chdir(GALLERY)
    for kind, example in ELEMENT_EXAMPLES.items():
        ports = "".join(f"port P{node} {node}\n" for node in example.split() if "=" not in node)
        checked(netsim.loads(f"{ports}{kind} X {example}".replace("part.s2p", "fet.s2p")))


def test_the_reader_notices_a_wire_that_is_missing_or_too_many():
    circuit = netsim.load(GALLERY / "wilkinson.net")
    sketch = checked(circuit)
    wires = list(sketch.wires)
    for wire in wires:
        sketch.wires = [other for other in wires if other is not wire]
        with pytest.raises(AssertionError, match="in pieces"):
            check_connections(circuit, sketch)
    resistor = next(symbol for symbol in sketch.symbols if symbol.kind == "resistor")
    sketch.wires = [*wires, WireRun("", *resistor.pins)]
    with pytest.raises(AssertionError, match="joined"):
        check_connections(circuit, sketch)


@pytest.mark.parametrize("seed", [None, 0, 5])
def test_the_picture_has_ink_at_the_pins_and_wires_and_its_real_text_is_clear(seed):
    drawing = netsim.schematic(GALLERY / "lna.net" if seed is None else random_circuit(seed, most_parts=14))
    sketch, figure = drawing._sketch, netsim.plot(drawing)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    left, bottom, right, _ = sketch.bounds()
    origin = complex(left - MARGIN, bottom - MARGIN)
    pixels_a_step = figure.bbox.width / (right - left + 2 * MARGIN)
    ink = np.asarray(canvas.buffer_rgba())[::-1, :, :3].max(axis=2) < 160

    def is_inked(place):
        pixel = (place - origin) * pixels_a_step
        x, y = int(pixel.real), int(pixel.imag)
        return ink[y - 2 : y + 3, x - 2 : x + 3].any()

    assert all(is_inked((wire.start + wire.end) / 2) for wire in sketch.wires)
    for symbol in sketch.symbols:
        assert all(is_inked(pin - 0.3 * symbol.body.way_to(pin)) for pin in symbol.pins), symbol.name
    extents = np.array([text.get_window_extent().extents for text in figure.axes[0].texts])
    assert len(extents) == len(sketch.captions)
    check_legibility(sketch, extents / pixels_a_step + [origin.real, origin.imag] * 2)
