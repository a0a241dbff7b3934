import gc
import weakref

from netsim import memory


class Ring:
    def __init__(self):
        self.me = self


def make_garbage():
    with memory.collector_paused():
        rings = [weakref.ref(Ring()) for _ in range(20_000)]
    return rings[0]


def test_garbage_from_a_pause_is_collected_in_the_end(monkeypatch):
    monkeypatch.setattr(memory, "_MOST_UNSEEN", 50_000)
    first = make_garbage()
    for _round in range(5):
        make_garbage()
        _ = [[] for _ in range(2000)]  # Ordinary work, in which the collector runs.
    assert first() is None and gc.isenabled()


def test_what_the_caller_has_frozen_stays_frozen():
    gc.freeze()
    try:
        make_garbage()
        assert gc.get_freeze_count() > 1000
    finally:
        gc.unfreeze()
