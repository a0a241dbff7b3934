import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import skrf

from netsim.formats.touchstone import writer
from tests.reference import NETLISTS, ROOT

DIVIDER = ".sweep 1GHz 2GHz 3\n.param r=100\nport P1 a\nresistor R a b r\nport P2 b\n"


def test_writes_touchstone_into_the_working_folder_and_summarises(cli):
    status, out, err = cli("sweep", NETLISTS / "wilkinson.net")
    assert (status, err) == (0, "")
    assert skrf.Network("wilkinson.s3p")["1GHz"].s[0, 1, 0] == pytest.approx(-1j / np.sqrt(2), abs=1e-15)
    assert [line.split()[:2] for line in out.splitlines()[-3:]] == [
        ["reciprocal", "yes"],
        ["lossless", "no"],
        ["passive", "yes"],
    ]


@pytest.mark.parametrize("form", ["RI", "ma", "DB"])
def test_options(cli, form):
    Path("Teiler ü.net").write_text(DIVIDER)
    outcome = cli(
        "sweep", "Teiler ü.net", "--set", "r=0", "--freq", "0", "1GHz", "5", "--form", form, "--json"
    )
    assert (outcome.json["output"], outcome.json["points"]) == ("Teiler ü.s2p", 5)
    network = skrf.Network("Teiler ü.s2p")
    assert network.f[-1] == 1e9
    np.testing.assert_allclose(network.s[0], [[0, 1], [1, 0]], atol=1e-15)


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_plot_formats(cli, suffix, start):
    assert cli("sweep", NETLISTS / "quarter_wave.net", "--plot", f"x.{suffix}").status == 0
    assert Path(f"x.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    "arguments",
    [
        ["-o", "x.net"],
        ["-o", "x.s3p"],
        ["-o", "no/x.s2p"],
        ["-o", "."],
        ["--plot", "x.gif"],
        ["--plot", "x.png", "--show", "nothing"],
        ["--plot", "x.png", "-o", "x.png"],
        ["--csv", "x.net"],
        ["--freq", "1GHz", "2GHz", "1e12"],
        ["--freq", "1mm", "2GHz", "3"],
        ["--set", "r"],
    ],
    ids=" ".join,
)
def test_bad_arguments_lose_nothing(cli, arguments):
    Path("x.net").write_text(DIVIDER)
    assert cli("sweep", "x.net", *arguments).status == 2
    assert [path.name for path in Path().iterdir()] == ["x.net"]
    assert Path("x.net").read_text() == DIVIDER


def test_a_measurement_with_the_netlists_name_is_not_replaced_unasked(cli):
    Path("x.net").write_text(DIVIDER)
    assert [cli("sweep", "x.net").status for _ in range(2)] == [0, 0]
    measured = "# GHz S RI R 50\n1 0 0 1 0 1 0 0 0\n"
    Path("x.s2p").write_text(measured)
    assert cli("sweep", "x.net").status == 2
    assert Path("x.s2p").read_text() == measured
    assert cli("sweep", "x.net", "-o", "x.s2p").status == 0


@pytest.mark.parametrize(
    "command",
    [["sweep", "-o"], ["plot", "--csv"], ["time", "--csv"], ["waves", "--at", "1GHz", "--csv"]],
    ids=lambda command: command[0],
)
def test_no_command_replaces_an_included_file(cli, command):
    library = ".subckt cable a b\nT1 a 0 b 0 z0=50 td=1n\n.ends\n"
    Path("parts.lib").write_text(library)
    Path("x.cir").write_text(
        "title\n.include parts.lib\nV1 a 0 ac 1 portnum 1 z0 50\nX1 a b cable\nR1 b 0 75\n.sp lin 11 0 2G\n"
    )
    outcome = cli(command[0], "x.cir", *command[1:], "parts.lib")
    assert outcome.status == 2
    assert "is an input" in outcome.err
    assert Path("parts.lib").read_text() == library


def test_an_interrupt_leaves_the_earlier_file_and_nothing_else(cli, monkeypatch):
    def interrupted(*_):
        yield "1 2 3\n"
        raise KeyboardInterrupt

    monkeypatch.setattr(writer, "_blocks", interrupted)
    Path("x.net").write_text(DIVIDER)
    Path("x.s2p").write_text("earlier")
    outcome = cli("sweep", "x.net")
    assert (outcome.status, outcome.err.strip()) == (130, "interrupted")
    assert sorted(path.name for path in Path().iterdir()) == ["x.net", "x.s2p"]
    assert Path("x.s2p").read_text() == "earlier"


def test_a_missing_file_and_a_mistyped_command(cli):
    Path("filter.net").write_text(DIVIDER)
    assert "Did you mean 'filter.net'" in cli("sweep", "fliter.net").err
    assert "Did you mean 'sweep'" in cli("swep").err


def test_help_imports_nothing_heavy():
    code = "import sys; from netsim.cli.main import run; run(['--help']); print(*sys.modules)"
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    printed = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, env=environment
    )
    assert "sweep" in printed.stdout.split()
    assert not {"skrf", "networkx", "numpy", "scipy", "matplotlib"} & set(printed.stdout.split())


def test_the_script_ends_with_its_status_and_after_other_exit_handlers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("x.net").write_text(DIVIDER)
    code = """
import atexit, sys, netsim.__main__, netsim.cli.main as cli
run = cli.run
cli.run = lambda: atexit.register(print, "tidied") and run()
netsim.__main__.script()"""
    for netlist, status, first in (("x.net", 0, "Wrote"), ("missing.net", 2, "tidied")):
        done = subprocess.run([sys.executable, "-c", code, "sweep", netlist], capture_output=True, text=True)
        assert (done.returncode, done.stdout.split()[0], done.stdout.split()[-1]) == (status, first, "tidied")


def test_everyday_kinds_are_found_without_importing_the_others():
    kinds = (
        "port resistor inductor capacitor load line stub vcvs vccs ccvs cccs transformer coupled_inductors"
    )
    code = "import sys; from netsim.elements.base import ELEMENTS as E; print(*[E.get(x).kind for x in sys.argv[1:]])"
    printed = subprocess.check_output(
        [sys.executable, "-c", f"{code}; print(*sys.modules)", *kinds.split()], text=True
    )
    assert printed.startswith(kinds) and "microstrip" not in printed
