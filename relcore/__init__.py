"""System reliability of networks, block diagrams and consecutive lines.

The names in `__all__` are the public interface, and keep working in later releases. The modules
below this one are private.

Common parameters
-----------------
trials : int
    The number of trials of a simulation. An exact engine does not use it.
seed : int, optional
    The seed of a simulation. One seed gives one result, on any number of threads or workers.
    Without one, a seed is drawn, and the result reports it.
confidence : float
    The confidence level of the intervals, such as 0.95.
cut_rule : str
    How the "hazard" engine picks its next cut set; one of `CUT_RULES`.
progress : callable, optional
    It is called as `progress(share_done, stage)` while the work goes on.
cancel : threading.Event, optional
    Setting it stops the work and raises `Cancelled`. In `analyze`, the "bounds" engine returns
    the bounds that it has reached, if it has any.
executor : concurrent.futures.Executor, optional
    Where simulations run, such as a cluster from `connect`. It does not change the result.
threads : int, optional
    How many threads to use. By default, one for each core.
"""

from relcore.analyses.allocation.allocate import allocate
from relcore.analyses.capacity.flow_with import flow_with
from relcore.analyses.capacity.per_sink import per_sink
from relcore.analyses.capacity.throughput import throughput
from relcore.analyses.conversion.saving import Export, export, save
from relcore.analyses.conversion.to_fault_tree import to_fault_tree
from relcore.analyses.efficiency.engine_comparison import (
    EngineComparison,
    EngineEffort,
    EngineRun,
    compare_engines,
)
from relcore.analyses.efficiency.variance_ratios import RatioPoint, VarianceRatios, variance_ratios
from relcore.analyses.events import failed_parts, parts_of_events
from relcore.analyses.field_data.fit import fit
from relcore.analyses.importance.gate_probabilities import gate_probabilities
from relcore.analyses.importance.importance import importance, importance_over_time
from relcore.analyses.importance.likeliest_cuts import (
    RankedCut,
    RankedCuts,
    likeliest_cuts,
    single_points_of_failure,
)
from relcore.analyses.maintenance.best_intervals import best_intervals
from relcore.analyses.maintenance.interval_curve import interval_curve
from relcore.analyses.model_notes import model_notes
from relcore.analyses.redundancy.duplication import duplicate
from relcore.analyses.redundancy.spares import add_spare
from relcore.analyses.reliability.analysis import analyze
from relcore.analyses.reliability.part_reliability import (
    part_reliabilities,
    subsystem_reliabilities,
)
from relcore.analyses.reliability.time_grid import time_grid
from relcore.analyses.repair.availability import availability
from relcore.analyses.repair.markov_diagram import (
    MarkovDiagram,
    MarkovState,
    MarkovTransition,
    markov_diagram,
)
from relcore.analyses.repair.service_level import service_level
from relcore.analyses.repair.stages import safety_stages
from relcore.analyses.warm_up import warm_up
from relcore.analyses.what_if.comparison import compare
from relcore.analyses.what_if.gains import duplication_gains
from relcore.analyses.what_if.longest_interval import longest_test_interval
from relcore.analyses.what_if.sweep import sweep
from relcore.analyses.what_if.sweep_parameters import sweep_parameters, with_parameter
from relcore.cluster import connect
from relcore.engines.contract import CUT_RULES, INTERVALS
from relcore.engines.hazard.hazard_trial import HazardStep, HazardTrial, ListedCut, hazard_trial
from relcore.engines.line.failure_orders import FailureOrder, FailureOrders, failure_orders
from relcore.engines.line.optimal_k import LineDesign, Optimum, optimize
from relcore.engines.monte_carlo.life_trial import LifeTrial, PartLife, PathLife, life_trial
from relcore.engines.path_and_cut_sets import CutList, Path, PathList, minimal_cuts, simple_paths
from relcore.engines.paths.inclusion_exclusion import InclusionExclusion, Term, inclusion_exclusion
from relcore.engines.paths.reduction_steps import (
    Branch,
    Factor,
    ReductionStep,
    ReductionSteps,
    reduction_steps,
)
from relcore.engines.registry import ENGINES, Engine, engines_for
from relcore.engines.repair.simulation.downtime import (
    DowntimeBin,
    DowntimeDistribution,
    DowntimeQuantile,
    downtime_distribution,
)
from relcore.engines.repair.simulation.history import (
    DownSpan,
    Outage,
    PartHistory,
    RepairHistory,
    repair_history,
)
from relcore.engines.states.state_table import State, StateTable, state_table
from relcore.errors import Cancelled, ClusterError, LimitError, ModelError, RelcoreError
from relcore.fitting.fits import Fit, Fits
from relcore.fitting.probability_paper import PaperPoint, ProbabilityPlot, probability_plot
from relcore.formats.draft import BadCell
from relcore.formats.files import FileWarning, from_networkx, load
from relcore.formats.format import FileFormat
from relcore.formats.importer.pasted_parts import PartsReading, read_parts
from relcore.formats.importer.reading import Reading, read
from relcore.formats.importer.typed_values import format_value, parse_life, parse_number
from relcore.formats.life_data.reading import LifeDataReading, read_life_data
from relcore.formats.native.designs import export_designs, read_designs
from relcore.formats.native.document import from_dict, to_dict
from relcore.formats.questions import Choice, Question, Sorting
from relcore.formats.registry import FORMATS
from relcore.formats.tables.cells import escape_cell
from relcore.formats.tables.columns import Column
from relcore.formats.templates import TEMPLATES
from relcore.model.fields import Field
from relcore.model.kinds import Model
from relcore.model.lifetimes import (
    DISTRIBUTIONS,
    Constant,
    Exponential,
    Fixed,
    Gamma,
    Life,
    Lognormal,
    Normal,
    UnknownLife,
    Weibull,
)
from relcore.model.lifetimes.constant import AT_ONCE
from relcore.model.lifetimes.life_data import LifeData
from relcore.model.lifetimes.parameters import LifeForm, Parameter
from relcore.model.line import ConsecutiveLine, Costs, GeometricLoad, LinearLoad, Load, TableLoad
from relcore.model.networks.annotation import Annotation
from relcore.model.networks.elements import SINK_FIELDS, Link, Node
from relcore.model.networks.network import Network
from relcore.model.networks.subsystem import Subsystem
from relcore.model.parts.common_cause import CommonCause
from relcore.model.parts.maintenance import Maintenance
from relcore.model.parts.part import PART_FIELDS, Part
from relcore.model.parts.records import Alternative, Mode, ProofTest, Spare
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Event, Gate
from relcore.notes import Note
from relcore.numerics.compiled import is_compiling
from relcore.options import (
    CutRule,
    EngineName,
    EngineOutput,
    FittedDistribution,
    FormatName,
    Grouping,
    IntervalMeasure,
    IntervalMethod,
    Quantity,
)
from relcore.results.allocation import AllocatedDesign, Allocation
from relcore.results.availability import Availability, AvailabilityPoint, SteadyState
from relcore.results.capacity import (
    ElementFlow,
    FlowLevel,
    FlowState,
    LostOutput,
    PerSink,
    SinkFigures,
    SinkFlow,
    Throughput,
)
from relcore.results.costs import CostBreakdown, PartCost
from relcore.results.design import (
    AvailabilityGain,
    AvailabilitySweepPoint,
    ComparedAvailability,
    ComparedDesign,
    Comparison,
    CostGain,
    Gains,
    PartGain,
    Sweep,
    SweepPoint,
)
from relcore.results.digits import (
    format_estimate,
    format_interval,
    format_number,
    format_probability,
)
from relcore.results.estimate import Estimate
from relcore.results.importance import (
    AvailabilityImportance,
    Importance,
    PartDowntime,
    PartImportance,
)
from relcore.results.maintenance import BestIntervals, IntervalCurve, IntervalPoint
from relcore.results.measures import MEASURES, Figure, Measure, MeasureName
from relcore.results.point import Point, VarianceRatio
from relcore.results.result import Result
from relcore.results.safety_function import LongestInterval, Stage, Stages
from relcore.results.service_levels import PartRates, Safety, ServiceLevel
from relcore.results.uncertainty import Band, DataPriority
from relcore.structure.layout import layout
from relcore.version import VERSION
from relcore.wording import format_count, format_list

__version__ = VERSION

__all__ = [
    "AT_ONCE",
    "CUT_RULES",
    "DISTRIBUTIONS",
    "ENGINES",
    "FORMATS",
    "INTERVALS",
    "MEASURES",
    "PART_FIELDS",
    "SINK_FIELDS",
    "TEMPLATES",
    "AllocatedDesign",
    "Allocation",
    "Alternative",
    "Annotation",
    "Availability",
    "AvailabilityGain",
    "AvailabilityImportance",
    "AvailabilityPoint",
    "AvailabilitySweepPoint",
    "BadCell",
    "Band",
    "BestIntervals",
    "Branch",
    "Cancelled",
    "Choice",
    "ClusterError",
    "Column",
    "CommonCause",
    "ComparedAvailability",
    "ComparedDesign",
    "Comparison",
    "ConsecutiveLine",
    "Constant",
    "CostBreakdown",
    "CostGain",
    "Costs",
    "CutList",
    "CutRule",
    "DataPriority",
    "DownSpan",
    "DowntimeBin",
    "DowntimeDistribution",
    "DowntimeQuantile",
    "ElementFlow",
    "Engine",
    "EngineComparison",
    "EngineEffort",
    "EngineName",
    "EngineOutput",
    "EngineRun",
    "Estimate",
    "Event",
    "Exponential",
    "Export",
    "Factor",
    "FailureOrder",
    "FailureOrders",
    "FaultTree",
    "Field",
    "Figure",
    "FileFormat",
    "FileWarning",
    "Fit",
    "Fits",
    "FittedDistribution",
    "Fixed",
    "FlowLevel",
    "FlowState",
    "FormatName",
    "Gains",
    "Gamma",
    "Gate",
    "GeometricLoad",
    "Grouping",
    "HazardStep",
    "HazardTrial",
    "Importance",
    "InclusionExclusion",
    "IntervalCurve",
    "IntervalMeasure",
    "IntervalMethod",
    "IntervalPoint",
    "Life",
    "LifeData",
    "LifeDataReading",
    "LifeForm",
    "LifeTrial",
    "LimitError",
    "LineDesign",
    "LinearLoad",
    "Link",
    "ListedCut",
    "Load",
    "Lognormal",
    "LongestInterval",
    "LostOutput",
    "Maintenance",
    "MarkovDiagram",
    "MarkovState",
    "MarkovTransition",
    "Measure",
    "MeasureName",
    "Mode",
    "Model",
    "ModelError",
    "Network",
    "Node",
    "Normal",
    "Note",
    "Optimum",
    "Outage",
    "PaperPoint",
    "Parameter",
    "Part",
    "PartCost",
    "PartDowntime",
    "PartGain",
    "PartHistory",
    "PartImportance",
    "PartLife",
    "PartRates",
    "PartsReading",
    "Path",
    "PathLife",
    "PathList",
    "PerSink",
    "Point",
    "ProbabilityPlot",
    "ProofTest",
    "Quantity",
    "Question",
    "RankedCut",
    "RankedCuts",
    "RatioPoint",
    "Reading",
    "ReductionStep",
    "ReductionSteps",
    "RelcoreError",
    "RepairHistory",
    "Result",
    "Safety",
    "ServiceLevel",
    "SinkFigures",
    "SinkFlow",
    "Sorting",
    "Spare",
    "Stage",
    "Stages",
    "State",
    "StateTable",
    "SteadyState",
    "Subsystem",
    "Sweep",
    "SweepPoint",
    "TableLoad",
    "Term",
    "Throughput",
    "UnknownLife",
    "VarianceRatio",
    "VarianceRatios",
    "Weibull",
    "add_spare",
    "allocate",
    "analyze",
    "availability",
    "best_intervals",
    "compare",
    "compare_engines",
    "connect",
    "downtime_distribution",
    "duplicate",
    "duplication_gains",
    "engines_for",
    "escape_cell",
    "export",
    "export_designs",
    "failed_parts",
    "failure_orders",
    "fit",
    "flow_with",
    "format_count",
    "format_estimate",
    "format_interval",
    "format_list",
    "format_number",
    "format_probability",
    "format_value",
    "from_dict",
    "from_networkx",
    "gate_probabilities",
    "hazard_trial",
    "importance",
    "importance_over_time",
    "inclusion_exclusion",
    "interval_curve",
    "is_compiling",
    "layout",
    "life_trial",
    "likeliest_cuts",
    "load",
    "longest_test_interval",
    "markov_diagram",
    "minimal_cuts",
    "model_notes",
    "optimize",
    "parse_life",
    "parse_number",
    "part_reliabilities",
    "parts_of_events",
    "per_sink",
    "probability_plot",
    "read",
    "read_designs",
    "read_life_data",
    "read_parts",
    "reduction_steps",
    "repair_history",
    "safety_stages",
    "save",
    "service_level",
    "simple_paths",
    "single_points_of_failure",
    "state_table",
    "subsystem_reliabilities",
    "sweep",
    "sweep_parameters",
    "throughput",
    "time_grid",
    "to_dict",
    "to_fault_tree",
    "variance_ratios",
    "warm_up",
    "with_parameter",
]
