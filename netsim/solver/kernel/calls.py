"""Hands arrays to the kernel, in the structures that kernel.c declares."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from netsim.constants import ComplexArray, FloatArray
from netsim.elements.responses import TwoPort
from netsim.solver.kernel.loading import Kernel
from netsim.solver.nodal.elimination import Eliminated, trial_drive
from netsim.solver.nodal.tape import Tape, TapeValues

LINE, SERIES_IMPEDANCE, SHUNT_IMPEDANCE, SERIES_ADMITTANCE, SHUNT_ADMITTANCE = range(5)
SERIES_BRANCH, SHUNT_BRANCH = 5, 6

# In complex multiplications: a millisecond or two, several times what it takes to start a thread and wake its core.
_WORK_FOR_A_THREAD = 4_000_000
_MOST_THREADS = 8
WIDEST_VECTOR = 8

Scratch = list[ComplexArray]
"""Memory that the eliminations of one sweep hand on. Fresh pages can take as long as the elimination itself."""


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class _Chain(ctypes.Structure):
    _fields_ = (
        *_fields(ctypes.c_void_p, "links f wanted result"),
        *_fields(ctypes.c_ssize_t, "trials count points ports wanted_count"),
        *_fields(ctypes.c_double, "ohms z1 z2"),
    )


class _Ends(ctypes.Structure):
    _fields_ = (*_fields(ctypes.c_void_p, "entries s"), *_fields(ctypes.c_double, "z1 z2"))


class _Job(ctypes.Structure):
    _fields_ = (
        *_fields(
            ctypes.c_ssize_t, "pivots ports symmetric table_count source_count stamp_count sum_count points"
        ),
        *_fields(ctypes.c_void_p, "starts others border stamps sums tables"),
        *_fields(ctypes.c_void_p, "factors constants stamp_sizes drive s growth cancellation kept"),
    )


def cascade(kernel: Kernel, links: ComplexArray, f: FloatArray, ohms: float) -> TwoPort:
    """`links` has the shape (trials, links, 3): a kind and two values. `f` repeats itself for each trial."""
    result = np.empty((5, len(f)), complex)
    _cascade(kernel, links, f[: len(f) // len(links)], result, 0, [ohms])
    a, b, c, d, scale = result
    return TwoPort(a, b, c, d, scale, scale)


def cascade_between(
    kernel: Kernel, links: ComplexArray, f: FloatArray, ohms: Sequence[float], s: ComplexArray
) -> None:
    """`cascade` and `terminate` in one pass. With a single port, the far end is open."""
    assert s.flags.c_contiguous and s.dtype == complex and s.shape == (len(f), len(ohms), len(ohms))
    _cascade(kernel, links, f[: len(f) // len(links)], s, len(ohms), ohms)


def cascade_sizes(
    kernel: Kernel, links: ComplexArray, f: FloatArray, ohms: Sequence[float], entries: Sequence[int]
) -> FloatArray:
    """As `cascade_between`, but only the sizes of these entries of S, in the shape (entries, trials, len(f))."""
    assert entries and all(0 <= entry < len(ohms) ** 2 for entry in entries)
    sizes = np.empty((len(entries), len(links), len(f)))
    _cascade(kernel, links, f, sizes, len(ohms), ohms, entries)
    return sizes


def _cascade(
    kernel: Kernel,
    links: ComplexArray,
    f: FloatArray,
    result: np.ndarray,
    ports: int,
    ohms: Sequence[float],
    wanted: Sequence[int] = (),
) -> None:
    arrays = np.ascontiguousarray(links, complex), np.ascontiguousarray(f, float), np.array(wanted, np.intp)
    trials, count, _ = links.shape
    z1, z2 = ohms[0], ohms[-1]
    pointers = [x.ctypes.data for x in (*arrays, result)]
    chain = _Chain(*pointers, trials, count, len(f), ports, len(wanted), (z1 * z2) ** 0.5, z1, z2)
    _run(kernel.library.netsim_cascade, chain, len(f), 4 * trials * count)


def terminate(kernel: Kernel, whole: TwoPort, z1: float, z2: float, s: ComplexArray) -> None:
    """Fills in `s`, against two resistances."""
    assert s.flags.c_contiguous and s.dtype == complex and s.shape[1:] == (2, 2)
    entries = [np.ascontiguousarray(x, complex if np.iscomplexobj(x) else float) for x in whole]
    assert all(x.size in (1, len(s)) for x in entries)
    layouts = [(x.ctypes.data, (x.size > 1) * x.itemsize // 8, x.itemsize > 8) for x in entries]
    table = np.array(layouts, np.intp)
    _run(kernel.library.netsim_terminate, _Ends(table.ctypes.data, s.ctypes.data, z1, z2), len(s), 10)


def eliminate(
    kernel: Kernel, tape: Tape, values: TapeValues, s: ComplexArray, keep: bool, scratch: Scratch
) -> Eliminated:
    points = len(s)
    assert s.flags.c_contiguous and s.dtype == complex and s.shape[1:] == tape.border.shape
    assert all(x.shape[1] == points for x in values.tables)
    tables = [np.require(x, complex if np.iscomplexobj(x) else float, "A") for x in values.tables]
    layouts = [(x.ctypes.data, len(x), x.strides[0] // 8, x.strides[1] // 8, x.itemsize > 8) for x in tables]
    growth, cancellation = np.empty((2, points))
    kept = np.empty((len(tape.others), points), complex) if keep else None
    indices = tape.starts, tape.others, tape.border, tape.varying, tape.sums, layouts
    arrays = [
        *(np.ascontiguousarray(x, np.intp) for x in indices),
        *(values.factors, values.constants, values.stamp_sizes, trial_drive(tape.ports)),
        *(s, growth, cancellation),
    ]
    counts = tape.pivots, tape.ports, tape.symmetric, len(tables), sum(map(len, tables)), len(tape.varying)
    job = _Job(
        *counts,
        len(tape.sums),
        points,
        *(x.ctypes.data for x in arrays),
        None if kept is None else kept.ctypes.data,
    )
    size = (len(tape.others) + 1) * WIDEST_VECTOR
    spare = [memory for memory in scratch if len(memory) >= size]
    scratch.clear()

    def eliminate_share(*share: object) -> Any:
        try:
            memory = spare.pop()
        except IndexError:
            memory = np.empty(size, complex)
        scratch.append(memory)
        return kernel.library.netsim_eliminate(*share, ctypes.c_void_p(memory.ctypes.data))

    _run(eliminate_share, job, points, tape.updates + 5 * len(tape.others))
    return Eliminated(growth, cancellation, kept)


def _run(function: Any, job: ctypes.Structure, points: int, work_a_point: int) -> None:
    """Shares the points among threads, if there is enough to do. A point's result does not depend on that."""

    def call(first: int, last: int) -> None:
        if function(ctypes.byref(job), ctypes.c_ssize_t(first), ctypes.c_ssize_t(last)):
            raise MemoryError

    threads = min(points * work_a_point // _WORK_FOR_A_THREAD, points // WIDEST_VECTOR, _MOST_THREADS)
    if threads > 1:
        threads = min(threads, _cores())
    if threads < 2:
        call(0, points)
        return
    from concurrent.futures import ThreadPoolExecutor

    edges = even_edges(points, threads, WIDEST_VECTOR)
    with ThreadPoolExecutor(threads - 1) as pool:
        others = pool.map(call, edges[1:-1], edges[2:])
        call(0, edges[1])
        list(others)


def even_edges(points: int, shares: int, unit: int) -> list[int]:
    """From 0 to `points`, in shares that are as equal as whole units allow."""
    units = -(-points // unit)
    return [min(points, unit * (units * n // shares)) for n in range(shares + 1)]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
