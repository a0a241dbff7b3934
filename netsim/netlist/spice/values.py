"""SPICE's numbers and expressions."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from netsim import units
from netsim.errors import ParameterError
from netsim.netlist.spice.cards import BRACKETS_IN_NAME
from netsim.netlist.translation.terms import (
    ONE,
    OPERATOR,
    ZERO,
    Term,
    TermParser,
    formula,
    joined,
    number,
    templates,
)

DIGITS = r"(?>\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?+"
_NUMBER = re.compile(rf"({DIGITS})([^\W\d]*)(\w*)", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(
    r"([+-]?[0-9]*\.?[0-9]+)(?:e([+-]?[0-9]{1,3}))?(meg|[fpnumkg])?(?:[fh]|ohms?|(?<!m)hz)?"
)
_PREFIXED = re.compile(r"(?<![\w.])([0-9]*\.?[0-9]+)(?!mil)([fpnumkgt][a-z]*)\b", re.IGNORECASE)
_POWERS = {"t": 12, "g": 9, "k": 3, "m": -3, "u": -6, "μ": -6, "n": -9, "p": -12, "f": -15}
_BEHAVIOURAL = re.compile(r"\bhertz\b|\b[vi]\s*\(", re.IGNORECASE)
_RANDOM = ("gauss", "agauss", "unif", "aunif", "mc")
LAPLACE_S = Term(f"{math.tau!r}j*f", 6)


class UserFunction(NamedTuple):
    arguments: list[str]
    body: str


class Surroundings(Protocol):
    def parameter(self, name: str) -> Term: ...

    def function(self, name: str) -> UserFunction | None: ...

    def node(self, name: str) -> str: ...

    def warn(self, message: str) -> None: ...

    def may_mean_mega(self) -> bool: ...


def native_name(name: str) -> str:
    """`f` is the native frequency."""
    return "f_" if name.lower() == "f" else re.sub(r"\W", "_", name)


def named(name: str) -> Term:
    return Term(native_name(name), names=frozenset({name.lower()}))


def plain_number(text: str) -> float | None:
    """The value of a number, unless it is spelled in a way over which SPICEs differ or users slip."""
    if text[-1].isdigit():
        return units.bare(text)
    if text[-1] in "fpnumk" and (value := units.bare(f"{text[:-1]}e{_POWERS[text[-1]]}")) is not None:
        return value
    found = None if "M" in text else _PLAIN_NUMBER.fullmatch(text.lower())
    return units.bare(f"{found[1]}e{int(found[2] or 0) + _power(found[3] or '')}") if found else None


def with_exponents(text: str) -> str:
    """An expression whose numbers have exponents for their prefixes."""
    return _PREFIXED.sub(lambda found: f"{found[1]}e{_power(found[2].lower())}", text)


def _power(suffix: str) -> int:
    return 6 if suffix.startswith("meg") else _POWERS.get(suffix[:1], 0)


class SpiceParser(TermParser):
    token = re.compile(
        rf"""\s*+(?:(?P<special>[vi]\s*+\((?:[^()]++|{BRACKETS_IN_NAME})*+\))|(?P<number>{DIGITS}\w*+)
            |(?P<name>[^\W\d][\w.$]*+)|(?P<sign>{OPERATOR}))""",
        re.IGNORECASE | re.VERBOSE,
    )
    powers_from_left = True
    functions = templates(
        "sqrt exp ln log log10 abs sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh floor ceil sign",
        arcsin_1="asin({0})",
        arccos_1="acos({0})",
        arctan_1="atan({0})",
        atan2_2="atan2({0},{1})",
        hypot_2="hypot({0},{1})",
        sqr_1="{0}**2",
        pow_2="{0}**{1}",
        pwr_2="abs({0})**{1}",
        pwrs_2="sign({0})*abs({0})**{1}",
        sgn_1="sign({0})",
        int_1="sign({0})*floor(abs({0}))",
        nint_1="round({0})",
        round_1="sign({0})*floor(abs({0})+0.5)",
        u_1="{0}>0",
        stp_1="{0}>0",
        uramp_1="max({0},0)",
        limit_3="max(min({0},max({1},{2})),min({1},{2}))",
        if_3="if({0},{1},{2})",
        ternary_fcn_3="if({0},{1},{2})",
        db_1="20*log10(abs({0}))",
        mag_1="abs({0})",
        re_1="real({0})",
        real_1="real({0})",
        im_1="imag({0})",
        imag_1="imag({0})",
    )

    def __init__(self, text: str, around: Surroundings, local: Mapping[str, Term], depth: int = 0) -> None:
        super().__init__(text, depth)
        self._around = around
        self._local = local
        self.is_behavioural = _BEHAVIOURAL.search(text) is not None
        """ngspice has a second evaluator for what it cannot work out beforehand, with another pwr()."""

    def number(self, text: str) -> Term:
        digits, letters, tail = _NUMBER.fullmatch(text).groups()  # type: ignore[union-attr]
        digits, suffix = digits.lower().replace("d", "e"), letters.lower()
        if not digits.isascii():
            raise ParameterError(f"'{text}' is not a number", "Use the digits 0 to 9.")
        if tail:
            fraction = re.match("[0-9]+", tail)
            if not (fraction and digits.isdigit() and suffix in (*_POWERS, "meg", "r")):
                raise ParameterError(f"'{text}' is not a number", "Write one like 50, 4.7k or 2.2pF.")
            digits = f"{digits}.{fraction[0]}"
            self._around.warn(
                f"'{text}' is read as {digits}{letters}, as LTspice does; ngspice drops the {tail}"
            )
        if suffix.startswith("mil"):
            return formula("{0}*25.4e-6", number(digits))
        if suffix == "mhz" or (
            letters[:1] == "M" and suffix[1:] in ("ohm", "ohms", "ω") and letters[1:] != "OHM"
        ):
            unit = "millihertz" if suffix == "mhz" else "milliohm"
            self._around.warn(f"SPICE reads '{text}' as {digits} {unit}; for mega, write {digits}meg")
        elif letters == "M" and self._around.may_mean_mega():
            self._around.warn(f"SPICE reads '{text}' as {digits} milli; for mega, write {digits}meg")
        elif letters == "a" or suffix in ("af", "ah", "x"):
            self._around.warn(
                f"'{text}' is read as {digits}, though some SPICEs take '{letters[0]}' for a prefix"
            )
        return number(digits, _power(suffix))

    def name(self, text: str) -> Term:
        return self._local.get(text.lower()) or self._around.parameter(text)

    def special(self, text: str) -> Term:
        names = re.findall(r"[^\s,]+", text[1:].strip()[1:-1])
        if text[0] in "iI" and len(names) == 1:
            return current(names[0])
        if text[0] in "vV" and len(names) in (1, 2):
            return voltage(*(self._around.node(name) for name in names))
        raise ParameterError(f"'{text}' is no voltage or current", "Write V(a), V(a,b) or I(Vname).")

    def call(self, name: str, operands: Sequence[Term]) -> Term:
        name = name.lower()
        if function := self._around.function(name):
            if len(operands) != len(function.arguments):
                hint = f"Write {name}({', '.join(function.arguments)})."
                raise ParameterError(f"{name}() does not take {len(operands)} value(s)", hint)
            local = {**self._local, **dict(zip(function.arguments, operands, strict=True))}
            parser = type(self)(function.body, self._around, local, self.depth + 2)
            parser.is_behavioural |= self.is_behavioural
            return parser.parse()
        return self.built_in(name, operands)

    def built_in(self, name: str, operands: Sequence[Term]) -> Term:
        if name in _RANDOM and len(operands) > 1:
            self._around.warn(f"{name}() is taken at its nominal value")
            return operands[0]
        if name in ("table", "tbl") and len(operands) > 2 and len(operands) % 2:
            return formula(f"table({','.join(f'{{{n}}}' for n in range(len(operands)))})", *operands)
        if name == "ddt" and len(operands) == 1:
            return joined(LAPLACE_S, "*", operands[0]) if operands[0].signals else ZERO
        if name == "pow" and len(operands) == 2 and self.is_behavioural:
            self._warn_if_sign_is_in_doubt(*operands)
        return super().call("pwrs" if name == "pwr" and self.is_behavioural else name, operands)

    def binary(self, left: Term, sign: str, right: Term) -> Term:
        if sign == "**":
            self._warn_if_sign_is_in_doubt(left, right)
        return super().binary(left, sign, right)

    def _warn_if_sign_is_in_doubt(self, base: Term, exponent: Term) -> None:
        if not base.names and (base.value() or 0) < 0 and (exponent.value() or 0) % 2:
            self._around.warn("a negative number keeps its sign in an odd power; ngspice drops it")


def voltage(node: str, reference: str = "0") -> Term:
    return Term(ZERO.text, signals=(((node, reference), ONE),))


def current(element: str) -> Term:
    return Term(ZERO.text, signals=(((element,), ONE),))
