"""What `time_response` returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from netsim import units
from netsim.analysis.time.readings import Arrival
from netsim.constants import ComplexArray, FloatArray
from netsim.files import PathLike
from netsim.formats.tables import write_csv
from netsim.formatting import format_quantity, hertz, seconds
from netsim.network.entries import is_reflection
from netsim.summary import Summarised, Summary, Table


@dataclass(frozen=True, eq=False)
class TimeResponse(Summarised):
    """The mappings are keyed by entry, such as "S21". What a mode does not give is empty or None."""

    name: str
    mode: Literal["lowpass", "bandpass", "pulse"]
    port: int
    band_hz: tuple[float, float]
    resolution: float
    """The step's rise time from 10% to 90%; else the width of the impulse or pulse at half height."""
    carrier_hz: float | None
    z0: float | None
    arrivals: Mapping[str, tuple[Arrival, ...]]
    notes: tuple[str, ...]
    t: FloatArray
    """In seconds from the middle of the stimulus. An echo takes the way there and back."""
    distance: FloatArray | None
    """In metres, to what causes an echo at `t`."""
    impedance: FloatArray | None
    step: Mapping[str, FloatArray]
    impulse: Mapping[str, FloatArray]
    """Scaled so that a lone echo peaks at its reflection coefficient. In band-pass, the magnitude."""
    envelope: Mapping[str, ComplexArray]
    """Of a pulse of height 1: the wave is Re(envelope·exp(j·2π·carrier·t))."""

    def write_csv(self, path: PathLike) -> None:
        columns: dict[str, Any] = {
            "t_s": self.t,
            "distance_m": self.distance,
            "impedance_ohm": self.impedance,
        }
        columns |= {f"{entry}_step": x for entry, x in self.step.items()}
        columns |= {f"{entry}_impulse": x for entry, x in self.impulse.items()}
        for entry, x in self.envelope.items():
            columns |= {f"{entry}_envelope": abs(x), f"{entry}_phase_deg": np.angle(x, deg=True)}
        present = {name: x for name, x in columns.items() if x is not None}
        write_csv(path, list(present), list(present.values()))

    def _summary(self) -> Summary:
        low, high = (hertz(f, 4) for f in self.band_hz)
        stimulus = {
            "lowpass": "a step that rises in",
            "bandpass": "a band-pass impulse of",
            "pulse": "a pulse of",
        }[self.mode]
        yield (
            f"{self.name}, port {self.port}: {stimulus} {seconds(self.resolution, 4)} ({low} to {high}), "
            f"followed for {seconds(self.t[-1], 4)}"
        )
        for note in self.notes:
            yield f"  {note}"
        rows = []
        for entry, arrivals in self.arrivals.items():
            rows += [] if arrivals else [[entry, "nothing", "", "", "", ""]]
            for arrival in arrivals:
                time = arrival.time if abs(arrival.time) > 1e-4 * self.resolution else 0.0
                distance = ""
                if self.distance is not None and is_reflection(entry):
                    distance = format_quantity(time * self.distance[-1] / self.t[-1], units.LENGTH, 4)
                ohms = "" if arrival.impedance is None else f"{arrival.impedance:.4g} Ω".replace("inf", "∞")
                width = seconds(arrival.width, 4) if arrival.width else "-"
                rows.append([entry, seconds(time, 4), distance, f"{arrival.size: .4g}", width, ohms])
        header = ["entry", "peak at", "distance", "size", "width", "impedance behind it"]
        used = [n for n in range(len(header)) if any(row[n] for row in rows)]
        yield ""
        yield Table([[row[n] for n in used] for row in rows], [header[n] for n in used])
        if self.step:
            yield "\nThe step ends at " + ", ".join(f"{k} {x[-1]:z.3f}" for k, x in self.step.items())
