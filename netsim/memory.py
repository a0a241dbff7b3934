"""Keeping the garbage collector out of work that makes many small objects and little garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY, _MOST_UNSEEN = 10_000, 1_000_000
_unseen = 0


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
    global _unseen
    _unseen += gc.get_count()[0]
    if _unseen < _MOST_UNSEEN:
        gc.freeze()
        gc.unfreeze()  # Into the oldest generation.
    else:  # The collector does not count those, so their garbage would pile up.
        _unseen = 0
        gc.collect()
