"""The quick way for the usual card of a large model: a name, nodes and one number, or a line's two.

It gives up on anything else, and leaves that to the readers of each element, which must give the same part.
"""

from __future__ import annotations

import re

from netsim.errors import Location
from netsim.netlist.native.statements import PlainLine, Token
from netsim.netlist.spice.cards import Card
from netsim.netlist.spice.scope import GROUND_PIN, SpiceScope
from netsim.netlist.spice.sources import FORMS
from netsim.netlist.spice.values import plain_number

_SHAPES = {
    "r": ("resistor", "r", 4),
    "l": ("inductor", "l", 4),
    "c": ("capacitor", "c", 4),
    "v": ("resistor", "r", 4),
    "e": ("vcvs", "gain", 6),
    "g": ("vccs", "gain", 6),
    "f": ("cccs", "gain", 5),
    "h": ("ccvs", "gain", 5),
}
"""By letter: the native kind and key, and the number of words on the card."""
_LINE = re.compile(r"(\w+(?:\s+\w+){4})\s+z[0o]=([\w.+-]+)\s+td=([\w.+-]+)\s*", re.IGNORECASE | re.ASCII)
_new = tuple.__new__


def allows_plain_lines(scope: SpiceScope) -> bool:
    """Whether a number and a node mean here what they mean anywhere."""
    models = (name for outer in scope.outwards() for name in outer.definition.models)
    is_special = scope.has_own_temperature or GROUND_PIN in scope.pins
    return not is_special and all(plain_number(name) is None for name in models)


def plain_line(scope: SpiceScope, card: Card, numbers: dict[str, float | None]) -> PlainLine | None:
    """Its first node is still the one written, which an ammeter may yet replace. `numbers` holds those met."""
    if card.keyword == "t":
        return _ideal_line(card)
    kind, key, count = _SHAPES[card.keyword]
    words = card.plain_words()
    if len(words) != count:
        return None
    text = words.pop()
    value = numbers.get(text)
    if value is None:
        value = numbers[text] = plain_number(text)
        if value is None:
            return None
    if count > 4:
        if words[3].lower() in FORMS or (count == 5 and not scope.has_branch(words[3])):
            return None
        words[1:] = *(words[3:] if count == 6 else scope.ammeter(words[3])), words[1], words[2]
    elif card.keyword == "v":
        value = 0.0
    # Without the named tuples' own constructors, which would take half of the time.
    at = _new(Location, (card.file, card.number, 1, card.line)) if card.is_usual else card.location
    return _new(PlainLine, (_new(Token, (kind, at)), words, {key: value}, None))


def _ideal_line(card: Card) -> PlainLine | None:
    found = _LINE.fullmatch(card.text)
    if found is None:
        return None
    z0, delay = plain_number(found[2]) or 0, plain_number(found[3]) or 0
    if z0 <= 0 or delay <= 0:
        return None
    return PlainLine(Token("line", card.location), found[1].split(), {"z0": z0, "delay": delay})
