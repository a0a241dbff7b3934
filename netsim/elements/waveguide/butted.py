"""Different hollow guides that meet at a node, where nothing but their z0 joins them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from netsim.elements.building import sample_of
from netsim.elements.part import GROUND, Part, terminal_pairs
from netsim.media.hollow.base import HollowGuide

BUTTED = (
    "different hollow guides are joined by z0 alone, which leaves out most or all of what the joint reflects; "
    "between rectangular guides, put a guide_step"
)
_SAME_SIZE = 0.01


def butted_guides(parts: Iterable[Part]) -> list[Part]:
    """The parts on either side of such joints. Each of `parts` has a medium."""
    meeting: dict[frozenset[str], list[tuple[Part, HollowGuide]]] = defaultdict(list)
    for part in parts:
        element: Any = sample_of(part.element)
        ends = getattr(element, "end_media", [element.medium] * element.port_count)
        for pair, guide in zip(terminal_pairs(part), ends, strict=True):
            if isinstance(guide, HollowGuide) and guide.mode != "TEM" and set(pair) != {GROUND}:
                meeting[frozenset(pair)].append((part, guide))
    found = {
        part.name: part
        for ends in meeting.values()
        if not all(_join_truly(ends[0][1], guide) for _, guide in ends[1:])
        for part, _ in ends
    }
    return list(found.values())


def _join_truly(one: HollowGuide, other: HollowGuide) -> bool:
    """The filling may differ. So may the size, if z0 is by power and voltage and therefore follows it."""
    if (one.kind, one.mode) != (other.kind, other.mode):
        return False
    if all(getattr(guide, "impedance", "") == "power_voltage" for guide in (one, other)):
        return True
    # The cutoff and the weights of the walls together fix the cross-section of any kind.
    ours, theirs = ([guide.wavenumber(guide.mode_name), *guide.walls()] for guide in (one, other))
    return ours == theirs or bool(np.allclose(ours, theirs, rtol=_SAME_SIZE))
