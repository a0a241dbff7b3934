"""Noise figure, noise parameters, and each part's share."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from netsim.analysis.fullwave.choice import with_fullwave
from netsim.analysis.inputs import Source, open_source
from netsim.analysis.noise.circuits import noise_by_part, noise_ports, sweep_noise
from netsim.analysis.noise.data import circuit_of_data
from netsim.analysis.two_port import TwoPortS
from netsim.circuit import Circuit
from netsim.constants import ComplexArray, FloatArray
from netsim.errors import ParameterError
from netsim.formatting import format_polar, hertz
from netsim.frequencies import as_frequencies
from netsim.network.noise import T0, noise_figure
from netsim.network.references import Reference
from netsim.summary import Summarised, Summary, Table

if TYPE_CHECKING:
    from skrf import Network


class _Usual(int):
    """A default port number, which gives way to a port that the netlist marks."""


_FIRST, _SECOND = _Usual(1), _Usual(2)

_ROWS = 11
_PARTS = 10


@dataclass(frozen=True, eq=False)
class Noise(Summarised):
    """What `netsim.noise` finds. A value is not finite where nothing is transmitted or noise data is lacking."""

    name: str
    input: int
    output: int
    f: FloatArray = field(repr=False)
    nf_db: FloatArray = field(repr=False)
    """With the input port's reference impedance as the source, at 290 K."""
    temperature: FloatArray = field(repr=False)
    """The equivalent input noise temperature, 290 K · (F − 1)."""
    nfmin_db: FloatArray = field(repr=False)
    gamma_opt: ComplexArray = field(repr=False)
    """The source that gives `nfmin_db`, against the input port's reference."""
    rn: FloatArray = field(repr=False)
    """In ohms."""
    gain_db: FloatArray = field(repr=False)
    """The transducer gain from the input to the output."""
    network: Network = field(repr=False)
    """The S-parameters of all ports."""
    _by_part: Callable[[FloatArray], dict[str, FloatArray]] = field(repr=False)

    @functools.cached_property
    def contributions(self) -> dict[str, FloatArray]:
        """What each noisy part adds to `temperature`, in kelvin; the noisiest first. Worked out on first use."""
        return self._by_part(self.f)

    def _summary(self) -> Summary:
        known = [k for k, figure in enumerate(self.nf_db.tolist()) if math.isfinite(figure)]
        best = min(known, key=lambda k: (round(float(self.nf_db[k]), 9), abs(2 * k - known[0] - known[-1])))
        shown = known
        if len(known) > 2 * _ROWS:
            shown = sorted({best, *(known[round(k * (len(known) - 1) / (_ROWS - 1))] for k in range(_ROWS))})
        yield f"Noise of {self.name} from port {self.input} to port {self.output}"
        rows = [
            [
                hertz(self.f[k]),
                f"{self.nf_db[k]:.3f} dB",
                f"{self.temperature[k]:.5g} K",
                f"{round(self.gain_db[k], 2) + 0.0:.2f} dB",
                f"{self.nfmin_db[k]:.3f} dB",
                format_polar(self.gamma_opt[k]),
                f"{self.rn[k]:.4g} Ω",
            ]
            for k in shown
        ]
        yield Table(rows, ["frequency", "NF", "temperature", "gain", "NFmin", "Γopt", "Rn"])
        if len(shown) < len(known):
            yield f"These are {len(shown)} of {len(known):,} points."
        total = self.temperature[best]
        if not total:
            yield f"\nNo part adds noise at {hertz(self.f[best])}."
            return
        shares = [(name, x.item()) for name, x in self._by_part(self.f[[best]]).items()]
        if len(shares) > _PARTS + 1:
            shares[_PARTS:] = [(f"{len(shares) - _PARTS} others", sum(share for _, share in shares[_PARTS:]))]
        where = ", where the noise figure is lowest" * (len(known) > 1)
        yield f"\nAt {hertz(self.f[best])}{where}:"
        yield Table(
            [[name, f"{x:.4g} K", f"{x / total:.1%}"] for name, x in shares], ["part", "adds", "share"]
        )


def noise(
    source: Source,
    f: ArrayLike | None = None,
    *,
    input: int = _FIRST,
    output: int = _SECOND,
    params: Mapping[str, Any] | None = None,
    dialect: str | None = None,
    fullwave: bool = False,
) -> Noise:
    r"""Calculates the noise figure and the noise parameters between two ports, and each part's share.

    Args:
        source: The path of a netlist or a Touchstone file, a `Circuit` or an `skrf.Network`.
        f: One frequency or a list of them, in Hz or as text such as "2.4GHz". By default the netlist's sweep,
            or the points of the file's noise data.
        input: The port of the source, from 1. By default the one with `noise=input`, else the first.
        output: The port of the load. By default the one with `noise=output`, else the second. The other ports
            are ended in their references, which are noisy at the circuit's temperature.
        params: Other values for the netlist's `.param`s, by name: SI numbers (degrees for an angle) or text.
        dialect: "native", "spice" or "qucs", for a netlist whose language is not recognised by itself.
        fullwave: Whether to solve each piece of microstrip as a whole, by the full-wave solver.

    Returns:
        Arrays over frequency.

    Example:
        >>> chain = netsim.loads("port P1 a\nattenuator PAD a b 3dB\namplifier A b c 20dB nf=1dB\nport P2 c")
        >>> result = netsim.noise(chain, "1GHz")
        >>> print(result.nf_db.round(6), list(result.contributions))  # a pad in front adds its loss
        [4.] ['PAD', 'A']
    """
    circuit = with_fullwave(open_source(source, params, dialect, needs_sweep=f is None), fullwave)
    if not isinstance(circuit, Circuit):
        circuit = circuit_of_data(circuit, source, None if f is None else as_frequencies(f))
    ends = noise_ports(circuit, *(None if isinstance(port, _Usual) else port for port in (input, output)))
    network, chain, excess, _ = sweep_noise(circuit, f, ends)
    if not np.isfinite(excess).any():
        raise ParameterError(
            f"there is no noise figure from port {ends[0] + 1} to port {ends[1] + 1} at any of these frequencies",
            "Either no signal gets through, or they lie outside the noise data.",
        )
    with np.errstate(all="ignore"):
        return Noise(
            name=circuit.name,
            input=ends[0] + 1,
            output=ends[1] + 1,
            f=network.f.copy(),
            nf_db=noise_figure(excess),
            temperature=T0 * excess,
            nfmin_db=noise_figure(chain.least_excess()),
            gamma_opt=chain.gamma_opt(Reference.of(network).z0[:, ends[0]]),
            rn=chain.rn,
            gain_db=10 * np.log10(TwoPortS.between(network, ends).transducer_gain()),
            network=network,
            _by_part=functools.partial(noise_by_part, circuit.with_params({}), ends=ends),
        )
