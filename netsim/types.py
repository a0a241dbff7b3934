"""The types of what netsim's calls return, for type hints. Their fields are public; their constructors are not."""

from netsim.analysis.calculator.modes import Mode, ModeList
from netsim.analysis.calculator.pairs import PairValues
from netsim.analysis.calculator.results import BusMode, BusResult, LineResult, PairResult
from netsim.analysis.checks import CheckReport, CheckResult, Checks
from netsim.analysis.compare.comparison import Comparison, Difference
from netsim.analysis.compare.diagnosis import Cause
from netsim.analysis.fixtures.extension import PortExtension
from netsim.analysis.fixtures.thru import ThruReport
from netsim.analysis.fullwave.currents import Currents, PieceCurrents
from netsim.analysis.fullwave.report import FullWave
from netsim.analysis.macromodels.modelling import Macromodel
from netsim.analysis.noise.circles import Circle, Circles
from netsim.analysis.noise.figure import Noise
from netsim.analysis.passband import Passband
from netsim.analysis.quality import Causality, Quality, QualityFigure
from netsim.analysis.time.readings import Arrival
from netsim.analysis.time.results import TimeResponse
from netsim.analysis.waves.profiles import LineProfile
from netsim.analysis.waves.results import PartState, PowerBalance, Waves
from netsim.analysis.waves.slotted import SlottedLine
from netsim.circuit import Circuit, Part
from netsim.copper.board import Layout, Pad
from netsim.copper.model import Hole
from netsim.design.filters.result import FilterDesign
from netsim.design.fitting.results import Fit, Fitted, FittedPair
from netsim.design.fullwave_check import CheckedFigure, FullWaveCheck
from netsim.design.goals.specification import GoalResult
from netsim.design.matching.band.bode_fano import BodeFano
from netsim.design.matching.band.results import BandMatching, BandSolution
from netsim.design.matching.results import Matching, MatchSolution, TwoPortMatching, TwoPortSolution
from netsim.design.optimizing.results import Centring, Optimum
from netsim.design.search.variables import Varied
from netsim.design.tolerance.monte_carlo import Influence, YieldEstimate
from netsim.formats.touchstone.writer import Written
from netsim.media.base import Medium, Wave
from netsim.plots.schematic.drawing import Schematic
from netsim.tuner.tuning import Tuner

__all__ = [
    "Arrival",
    "BandMatching",
    "BandSolution",
    "BodeFano",
    "BusMode",
    "BusResult",
    "Causality",
    "Cause",
    "Centring",
    "CheckReport",
    "CheckResult",
    "CheckedFigure",
    "Checks",
    "Circle",
    "Circles",
    "Circuit",
    "Comparison",
    "Currents",
    "Difference",
    "FilterDesign",
    "Fit",
    "Fitted",
    "FittedPair",
    "FullWave",
    "FullWaveCheck",
    "GoalResult",
    "Hole",
    "Influence",
    "Layout",
    "LineProfile",
    "LineResult",
    "Macromodel",
    "MatchSolution",
    "Matching",
    "Medium",
    "Mode",
    "ModeList",
    "Noise",
    "Optimum",
    "Pad",
    "PairResult",
    "PairValues",
    "Part",
    "PartState",
    "Passband",
    "PieceCurrents",
    "PortExtension",
    "PowerBalance",
    "Quality",
    "QualityFigure",
    "Schematic",
    "SlottedLine",
    "ThruReport",
    "TimeResponse",
    "Tuner",
    "TwoPortMatching",
    "TwoPortSolution",
    "Varied",
    "Wave",
    "Waves",
    "Written",
    "YieldEstimate",
]
