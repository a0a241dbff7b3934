"""The example notebook and other cells, in a real kernel that has just started."""

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient

from tests.reference import ROOT

EXAMPLE = ROOT / "examples" / "lowpass.ipynb"
SETUP = """
import netsim
rc = netsim.loads(".sweep 1GHz 2GHz 3\\nport P1 a\\ncapacitor C a 0 1pF\\nport P2 a")
def draw(*path, **options):
    return netsim.plot(rc, *path, show="db", **options)
"""
# With the number of pictures that each shows. These run before pyplot is imported, which changes the display.
FRESH = {
    "draw()": 1,
    "draw()\nprint('done')": 1,
    "first = draw()\ndraw()": 2,
    "display(draw())": 1,
    "saved = draw('rc.svg')": 0,
    "netsim.plot(netsim.passband(rc))": 1,
}
WITH_PYPLOT = {
    "draw();": 1,
    "draw() ": 1,
    "_, ax = plt.subplots()\ndraw(ax=ax)\ndraw(ax=ax)": 1,
    "_, ax = plt.subplots()\ndraw(ax=ax)\nplt.show()": 1,
    "None": 0,
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """Of each cell, by its text."""
    notebook = nbformat.read(EXAMPLE, 4)
    before, after = ([*map(nbformat.v4.new_code_cell, texts)] for texts in ([SETUP, *FRESH], WITH_PYPLOT))
    notebook.cells = [*before, *notebook.cells, *after]
    folder = tmp_path_factory.mktemp("notebook")
    # Without the installed kernels, the one of this Python is taken.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder))
        patch.delenv("MPLBACKEND", raising=False)
        NotebookClient(notebook, kernel, timeout=120).execute(cwd=str(folder), cleanup_kc=True)
    return {cell.source: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}


def shown(outputs, kind):
    return [output.data[kind] for output in outputs if kind in output.get("data", {})]


def test_a_picture_is_shown_exactly_once(outputs):
    expected = FRESH | WITH_PYPLOT
    assert {text: len(shown(outputs[text], "image/png")) for text in expected} == expected


def test_the_example_shows_a_schematic_pictures_and_tables(outputs):
    cells = [cell for cell in nbformat.read(EXAMPLE, 4).cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells)
    results = [output for cell in cells for output in outputs[cell.source]]
    assert [output for output in results if output.output_type == "stream"] == []
    (schematic,) = shown(results, "image/svg+xml")
    assert "L1" in schematic
    assert len(shown(results, "image/png")) == 3
    *_, built, levels = shown(results, "text/html")
    assert "S11 below -16dB" in built and "S21_db" in levels
