"""Building the kernel, choosing it, and running it under the address sanitizer."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import netsim
from netsim.solver.kernel import build, calls
from netsim.solver.kernel.loading import kernel
from tests.reference import ROOT

needs_kernel = pytest.mark.skipif(kernel() is None, reason="the kernel is not built")

# Chains with branches, sizes, symmetric and other matrices, panels, waves, kept factors and
# threads, on counts of points that fill no vector.
UNDER_THE_SANITIZER = """
import pathlib, sys
import numpy as np
import netsim
from netsim.solver.interior import sweep_interior
from netsim.solver.kernel import calls, loading

loading.library_path = lambda name: pathlib.Path(sys.argv[1])
assert loading.kernel()
calls._WORK_FOR_A_THREAD = 1
ring = "port P1 n0\\nport P2 n2\\nport P3 n4\\n"
ring += "".join(f"line T{n} n{n} n{(n + 1) % 20} z0=60 delay={n + 1}ps\\n" for n in range(20))
web = "".join(f"capacitor C{a}_{b} n{a} n{b} 1fF\\n" for a in range(20) for b in range(a))
web += "".join(f"port Q{n} n{n}\\n" for n in range(6))
for more in ("", web, "vcvs E n1 x 0.5\\nresistor R x n3 9\\ncirculator K n1 n3 y\\nport P4 y"):
    for points in (1, 19):
        circuit, f = netsim.loads(ring + more), np.linspace(1e8, 1e9, points)
        s = sweep_interior(circuit, f, [0], lambda *_: None, transposed=True, wanted=lambda *_: True).s
        assert abs(netsim.sweep(circuit, f).s - s).max() < 1e-10
stubs = ".param z=60\\n.tolerance z 5%\\n.goal S11 below -3dB from 1GHz to 2GHz\\n"
stubs += "port P1 a\\nline T a b z0=z delay=1ps\\n"
stubs += "stub S b z0=z delay=9ps end=open\\ninductor L b c 1nH\\ncapacitor C b c 1pF\\n"
for end in ("port P2 c", "load Z c z=40"):
    assert netsim.estimate_yield(netsim.loads(stubs + end), trials=7, workers=1).fraction == 1
"""


def test_the_kernel_is_there_where_ci_has_a_compiler():
    if not (os.environ.get("CI") and shutil.which("cc")):
        pytest.skip("only CI must have the kernel")
    assert kernel() is not None


def test_without_a_compiler_nothing_is_built_and_nothing_fails(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(build, "SOURCE", Path(shutil.copy(build.SOURCE, tmp_path)))
    monkeypatch.setenv("CC", str(tmp_path / "no-compiler"))
    assert build.build() == []
    assert "numpy will do its work" in capsys.readouterr().err


def test_the_version_says_what_does_the_work(cli, monkeypatch):
    assert ("(C kernel, " in cli("--version").out) == (kernel() is not None)
    monkeypatch.setenv("NETSIM_KERNEL", "off")
    assert "numpy" in cli("--version").out


@needs_kernel
@pytest.mark.parametrize("name", ["filter", "tree"])
def test_threads_change_no_digit(monkeypatch, name):
    circuit = netsim.load(ROOT / "benchmarks" / "workloads" / f"{name}.net")
    alone = netsim.sweep(circuit, circuit.f[:77]).s
    monkeypatch.setattr(calls, "_WORK_FOR_A_THREAD", 1)
    monkeypatch.setattr(calls, "_cores", lambda: 3)
    np.testing.assert_array_equal(netsim.sweep(circuit, circuit.f[:77]).s, alone)


@needs_kernel
def test_scratch_is_reused_only_if_it_is_large_enough_and_its_content_does_not_matter(monkeypatch):
    circuit = netsim.load(ROOT / "benchmarks" / "workloads" / "mesh.net")
    fresh = netsim.sweep(circuit, circuit.f[:77]).s
    eliminate, (small, large) = calls.eliminate, np.full((2, 100_000), np.nan, complex)
    monkeypatch.setattr(calls, "eliminate", lambda *given: eliminate(*given[:-1], [large, small[:50]]))
    monkeypatch.setattr(calls, "_WORK_FOR_A_THREAD", 1)
    monkeypatch.setattr(calls, "_cores", lambda: 3)
    np.testing.assert_array_equal(netsim.sweep(circuit, circuit.f[:77]).s, fresh)
    assert np.isnan(small).all() and not np.isnan(large).all()


@needs_kernel
def test_under_the_address_sanitizer(tmp_path):
    if not shutil.which("cc"):
        pytest.skip("there is no compiler")
    runtime = subprocess.run(
        ["cc", "-print-file-name=libasan.so"], capture_output=True, text=True
    ).stdout.strip()
    if os.sep not in runtime:
        pytest.skip("the compiler has no address sanitizer")
    library, flags = tmp_path / "checked.so", build.INSTRUCTION_SETS[kernel().name]
    assert build.compile_library(library, [*flags, "-O0", "-fsanitize=address"])
    environment = {**os.environ, "LD_PRELOAD": runtime, "ASAN_OPTIONS": "detect_leaks=0"}
    command = [sys.executable, "-c", UNDER_THE_SANITIZER, library]
    done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[:3000]
