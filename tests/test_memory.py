import copy
import gc
import pickle
import weakref

import pytest

import netsim
from netsim import memory

NESTED = {
    "native": """.param r=50
.subckt leg a
resistor R a 0 r=r
.ends
.subckt pair a
.subckt one a
leg X a
.ends
one A a
one B a
.ends
port P1 a
pair X a
""",
    "spice": """title
.param r=50
.subckt leg a
R1 a 0 {r}
.ends
.subckt pair a
.subckt one a
X1 a leg
.ends
XA a one
XB a one
.ends
V1 a 0 portnum 1
X1 a pair
""",
}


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
    for _round in range(10):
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


@pytest.mark.parametrize("dialect", NESTED)
def test_a_netlist_with_subcircuits_leaves_nothing_for_the_collector(dialect):
    def work():
        netsim.sweep(netsim.loads(NESTED[dialect], dialect=dialect), 1e9)

    work()  # Imports leave garbage of their own.
    gc.collect()
    with memory.collector_paused():
        work()
        assert gc.collect() == 0


@pytest.mark.parametrize("dialect", NESTED)
@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_finds_outer_subcircuits_after_the_original_is_gone(dialect, copied):
    circuit = copied(netsim.loads(NESTED[dialect], dialect=dialect))
    gc.collect()
    changed = circuit.with_params({"r": 300})
    assert netsim.sweep(changed, 1e9).s[0, 0, 0] == pytest.approx((150 - 50) / (150 + 50))
    changed.add("pair", "Y", "a")
    assert netsim.sweep(changed, 1e9).s[0, 0, 0] == pytest.approx((75 - 50) / (75 + 50))
