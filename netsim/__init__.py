"""A microwave circuit simulator. The public interface is `__all__`, `netsim.types` and `netsim.extend`."""

import importlib
from typing import TYPE_CHECKING

from netsim.errors import NetsimError, NetsimWarning

if TYPE_CHECKING:
    from netsim import extend as extend
    from netsim import types as types
    from netsim.analysis.calculator.line import line
    from netsim.analysis.calculator.modes import modes
    from netsim.analysis.checks import check
    from netsim.analysis.compare.comparison import compare
    from netsim.analysis.conversion import convert
    from netsim.analysis.fixtures.deembedding import deembed
    from netsim.analysis.fullwave.currents import currents
    from netsim.analysis.macromodels.modelling import macromodel
    from netsim.analysis.noise.circles import circles
    from netsim.analysis.noise.figure import noise
    from netsim.analysis.passband import passband
    from netsim.analysis.quantities import traces
    from netsim.analysis.steps import sweep_steps
    from netsim.analysis.sweeping import sweep
    from netsim.analysis.time.response import time_response
    from netsim.analysis.waves.standing_waves import slotted_line, waves
    from netsim.circuit import Circuit
    from netsim.design.filters.design import design_filter
    from netsim.design.fitting.fit import fit
    from netsim.design.matching.match import match
    from netsim.design.optimizing.optimize import optimize
    from netsim.design.tolerance.monte_carlo import estimate_yield
    from netsim.formats.reading import read_network
    from netsim.formats.touchstone.reader import read_touchstone
    from netsim.formats.touchstone.writer import write_touchstone
    from netsim.media.base import medium
    from netsim.netlist.conversion import convert_netlist
    from netsim.netlist.loading import load, loads
    from netsim.plots.dispatch import plot
    from netsim.plots.layout import layout
    from netsim.plots.schematic.drawing import schematic
    from netsim.tuner.tuning import tune

__version__ = "0.2.0"
__all__ = [
    "Circuit",
    "NetsimError",
    "NetsimWarning",
    "check",
    "circles",
    "compare",
    "convert",
    "convert_netlist",
    "currents",
    "deembed",
    "design_filter",
    "estimate_yield",
    "fit",
    "layout",
    "line",
    "load",
    "loads",
    "macromodel",
    "match",
    "medium",
    "modes",
    "noise",
    "optimize",
    "passband",
    "plot",
    "read_network",
    "read_touchstone",
    "schematic",
    "slotted_line",
    "sweep",
    "sweep_steps",
    "time_response",
    "traces",
    "tune",
    "waves",
    "write_touchstone",
]

# Imported on first use, so that `netsim --help` loads neither numpy nor scikit-rf.
_HOMES = {
    "medium": "media.base",
    "Circuit": "circuit",
    "load": "netlist.loading",
    "loads": "netlist.loading",
    "sweep": "analysis.sweeping",
    "noise": "analysis.noise.figure",
    "circles": "analysis.noise.circles",
    "check": "analysis.checks",
    "read_network": "formats.reading",
    "read_touchstone": "formats.touchstone.reader",
    "write_touchstone": "formats.touchstone.writer",
    "compare": "analysis.compare.comparison",
    "currents": "analysis.fullwave.currents",
    "deembed": "analysis.fixtures.deembedding",
    "convert": "analysis.conversion",
    "convert_netlist": "netlist.conversion",
    "line": "analysis.calculator.line",
    "modes": "analysis.calculator.modes",
    "waves": "analysis.waves.standing_waves",
    "slotted_line": "analysis.waves.standing_waves",
    "time_response": "analysis.time.response",
    "macromodel": "analysis.macromodels.modelling",
    "match": "design.matching.match",
    "design_filter": "design.filters.design",
    "fit": "design.fitting.fit",
    "optimize": "design.optimizing.optimize",
    "estimate_yield": "design.tolerance.monte_carlo",
    "traces": "analysis.quantities",
    "sweep_steps": "analysis.steps",
    "layout": "plots.layout",
    "schematic": "plots.schematic.drawing",
    "tune": "tuner.tuning",
    "passband": "analysis.passband",
    "plot": "plots.dispatch",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in ("extend", "types"):
            return importlib.import_module(f"netsim.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'netsim' has no attribute '{name}'")
        globals()[name] = getattr(importlib.import_module(f"netsim.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted(__all__)
