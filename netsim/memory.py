"""Keeping the garbage collector and the allocator out of the way of work that makes many objects or arrays."""

import functools
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_MANY, _MOST_UNSEEN = 10_000, 1_000_000
_unseen = _blocks_in_use = 0
"""Objects aged since the last full collection, and the most allocations that one has left."""


@contextmanager
def collector_paused() -> Iterator[None]:
    """Collecting meanwhile would make the time of a large netlist grow faster than its size."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            # What the caller has frozen must stay so.
            if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
                _age_new_objects()
            gc.enable()


def _age_new_objects() -> None:
    """Or the collector would go through them at once, for a sixth of the time that making them took."""
    global _unseen, _blocks_in_use
    # One large netlist is no reason to collect: what it made is still in use.
    _unseen += min(gc.get_count()[0], _MOST_UNSEEN // 10)
    has_grown = sys.getallocatedblocks() > 1.25 * _blocks_in_use
    if _unseen < _MOST_UNSEEN * (1 if has_grown else 10):
        gc.freeze()
        gc.unfreeze()  # Into the oldest generation.
    else:  # The collector does not count those, so their garbage would pile up.
        gc.collect()
        _unseen, _blocks_in_use = 0, max(_blocks_in_use, sys.getallocatedblocks())


@functools.cache
def keep_freed_arrays() -> None:
    """Or each block of a sweep gets its memory anew from the system, page by page, for up to a third of its time.

    glibc keeps twice as much as the largest allocation that it has seen freed, up to 32 MiB. This one is never touched.
    """
    bytes(31 << 20)
