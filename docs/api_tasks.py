"""Which page of the API reference has each public name, and in what order."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Task:
    """One page: its file, its title, the page of the manual that goes with it, and its names."""

    page: str
    title: str
    guide_title: str
    guide: str
    names: tuple[str, ...]


def _names(text):
    return tuple(text.split())


CORE_NAMES = _names(
    """load save Network Link Node FaultTree Exponential Weibull Fixed analyze Result Estimate
    availability Availability importance minimal_cuts sweep compare fit ModelError"""
)

TASKS = (
    Task(
        "models.md",
        "Build a model",
        "Model file",
        "../model-file.md",
        _names(
            """Network Link Node FaultTree Gate Event to_fault_tree Part Mode ProofTest Spare
            Maintenance Alternative CommonCause Subsystem Annotation model_notes layout Model
            PART_FIELDS SINK_FIELDS Field"""
        ),
    ),
    Task(
        "distributions.md",
        "Give a part a lifetime distribution",
        "Model file",
        "../model-file.md",
        _names(
            """Exponential Weibull Fixed Lognormal Normal Gamma Constant AT_ONCE UnknownLife Life
            DISTRIBUTIONS LifeForm Parameter Quantity"""
        ),
    ),
    Task(
        "files.md",
        "Open and save files",
        "Files",
        "../../using/files.md",
        _names(
            """load save read Reading Column Question Choice Sorting BadCell
            FileWarning export Export to_dict
            from_dict from_networkx read_designs export_designs read_parts PartsReading
            parse_life parse_number format_value FORMATS FormatName FileFormat TEMPLATES"""
        ),
    ),
    Task(
        "reliability.md",
        "Find the reliability",
        "Engines",
        "../../using/engines.md",
        _names(
            """analyze Result Point Estimate time_grid part_reliabilities subsystem_reliabilities
            gate_probabilities Band DataPriority"""
        ),
    ),
    Task(
        "availability.md",
        "Find the availability of a repaired system",
        "Availability",
        "../../using/availability.md",
        _names(
            """availability Availability SteadyState AvailabilityPoint Safety service_level
            CostBreakdown PartCost
            ServiceLevel downtime_distribution DowntimeDistribution DowntimeBin DowntimeQuantile"""
        ),
    ),
    Task(
        "maintenance.md",
        "Plan the maintenance",
        "Maintenance and running cost",
        "../../using/maintenance.md",
        _names(
            """best_intervals BestIntervals interval_curve IntervalCurve IntervalPoint
            IntervalMeasure"""
        ),
    ),
    Task(
        "capacity.md",
        "Find how much gets through, and to whom",
        "Capacity, and each sink",
        "../../using/capacity.md",
        _names(
            """throughput Throughput FlowLevel LostOutput per_sink PerSink SinkFigures flow_with
            FlowState SinkFlow ElementFlow"""
        ),
    ),
    Task(
        "safety-functions.md",
        "Assess a safety function",
        "Safety functions",
        "../../using/safety-functions.md",
        _names("safety_stages Stages Stage PartRates longest_test_interval LongestInterval"),
    ),
    Task(
        "importance.md",
        "Find the parts that matter most",
        "Improving a design",
        "../../using/improving-a-design.md",
        _names(
            """importance importance_over_time Importance PartImportance AvailabilityImportance
            PartDowntime minimal_cuts CutList likeliest_cuts RankedCuts RankedCut
            single_points_of_failure parts_of_events failed_parts simple_paths
            PathList Path Grouping"""
        ),
    ),
    Task(
        "design.md",
        "Improve and compare designs",
        "Improving a design",
        "../../using/improving-a-design.md",
        _names(
            """sweep sweep_parameters with_parameter Sweep SweepPoint AvailabilitySweepPoint
            compare Comparison
            ComparedDesign ComparedAvailability duplicate add_spare duplication_gains Gains
            PartGain AvailabilityGain CostGain
            allocate Allocation AllocatedDesign MEASURES Measure
            Figure MeasureName"""
        ),
    ),
    Task(
        "life-data.md",
        "Fit a distribution to life data",
        "Life data",
        "../../using/life-data.md",
        _names(
            """fit Fits Fit
            FittedDistribution LifeData read_life_data LifeDataReading probability_plot
            ProbabilityPlot PaperPoint"""
        ),
    ),
    Task(
        "lines.md",
        "Design a consecutive line",
        "Consecutive line",
        "../../methods/consecutive-line.md",
        _names(
            """ConsecutiveLine LinearLoad GeometricLoad TableLoad Load Costs optimize Optimum
            LineDesign failure_orders FailureOrders FailureOrder"""
        ),
    ),
    Task(
        "engines.md",
        "Choose and compare engines",
        "Engines",
        "../../using/engines.md",
        _names(
            """engines_for Engine
            EngineOutput ENGINES EngineName INTERVALS IntervalMethod CUT_RULES CutRule
            compare_engines EngineComparison EngineRun EngineEffort variance_ratios
            VarianceRatios RatioPoint VarianceRatio connect warm_up is_compiling"""
        ),
    ),
    Task(
        "steps.md",
        "Follow a method step by step",
        "Methods",
        "../../methods/methods.md",
        _names(
            """reduction_steps ReductionSteps ReductionStep Branch Factor inclusion_exclusion
            InclusionExclusion Term state_table StateTable State life_trial LifeTrial PartLife
            PathLife hazard_trial HazardTrial HazardStep ListedCut repair_history RepairHistory
            PartHistory DownSpan Outage markov_diagram MarkovDiagram MarkovState MarkovTransition"""
        ),
    ),
    Task(
        "messages.md",
        "Handle notes and errors, and format numbers",
        "Python",
        "../../using/python.md#notes-and-errors",
        _names(
            """Note RelcoreError ModelError LimitError ClusterError Cancelled format_number
            format_probability format_estimate format_interval format_count format_list
            escape_cell"""
        ),
    ),
)
