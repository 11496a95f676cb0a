"""The one registry of what each engine, method and analysis takes.

A `Method` lists the features that it takes (see `features`), and refuses a model that has any
other. So a new field of a part is refused by every method until that method lists it, and is never
ignored silently. `auto`, refusals, advice, menus and docs/reference/methods-and-features.md all
follow from the tables here.

There are three sorts of method: the engines of `analyze`, the methods for a repaired system, and
the analyses that add formulas of their own to those. Modules are named and not imported, so that a
run loads only the method that it uses.
"""

from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass, field

from relcore.engines.features import (
    ALL_SINKS,
    BYPASSED_POOL,
    DEMAND,
    FEATURES,
    FIXED_WITH_SPARES,
    GENERAL_SPARES,
    LARGE_POOL,
    NOT_EXPONENTIAL,
    SAMPLED_SPARES,
    SHARED_PARTS,
    VOTES,
)
from relcore.engines.method import Method, RepairMethod
from relcore.errors import LimitError
from relcore.model.kinds import Model, checked_model
from relcore.model.networks.network import Network
from relcore.options import EngineName, EngineOutput
from relcore.wording import quoted_list

# These sets are written out, and must never be generated from the field specification: to add a
# field to one is to state that every method that uses the set handles that field.
_STRUCTURE = (VOTES, SHARED_PARTS, ALL_SINKS)
# A method that searches along the links must not take these.
_FLOW = frozenset({DEMAND, LARGE_POOL})
# A method that takes this must not see a pool as only up or down.
_BY_PLACE = frozenset({BYPASSED_POOL})
# The expansion turns these into plain independent parts, each with one life.
_FIELDS_WITHOUT_REPAIR = frozenset(
    {"common_cause", "subsystems", "life", "count", "needed", "capacity"}
    | {"spares", "spares.life", "spares.dormancy", "spares.switch"}
    | {"modes", "modes.life", "modes.beta", "modes.effect"}
)
_REPAIRS = frozenset({"repair", "spares.repair", "modes.repair", "hand_back"})
_PROOF_TESTS = frozenset(
    f"{owner}test{field}"
    for owner in ("", "modes.")
    for field in ("", ".interval", ".first", ".coverage", ".full_interval")
)
_MAINTENANCE = frozenset(
    f"maintenance{field}"
    for field in ("", ".interval", ".duration", ".basis", ".first", ".stagger")
)
_SPARE_TESTS = frozenset(
    f"spares.test{field}" for field in ("", ".interval", ".first", ".coverage", ".full_interval")
)
_DEPENDENCE = frozenset({"crews", "idle_when_down"})
_ANY_LIVES = frozenset({NOT_EXPONENTIAL, FIXED_WITH_SPARES})

_WITHOUT_REPAIR = _FIELDS_WITHOUT_REPAIR | {*_STRUCTURE, *_ANY_LIVES, SAMPLED_SPARES}
_INDEPENDENT = _WITHOUT_REPAIR | _REPAIRS | _PROOF_TESTS | _MAINTENANCE | {"delay"}
_WITH_REPAIR = _INDEPENDENT | _DEPENDENCE | _SPARE_TESTS | {GENERAL_SPARES}
_MARKOV = (_WITHOUT_REPAIR | _REPAIRS | _DEPENDENCE | _FLOW) - _ANY_LIVES

_CURVE = ("points", "curve", "mttf")
_SAMPLING = ("trials", "seed", "confidence")


@dataclass(frozen=True)
class Engine:
    """What an engine takes and gives.

    Attributes
    ----------
    name : str
        The value of the `engine` argument that selects it.
    title : str
        Its method, in a few words.
    summary : str
        A sentence on what it is good for.
    exact : bool
        False if it samples, or gives bounds.
    gives : tuple of str
        Of "points" (R at the times asked), "curve" (all times from one run, and so B-lives and
        hazard rates), "mttf", "importance", "availability", "throughput", "guarantee" (certain
        bounds) and "rare-failures" (a small unreliability from few trials).
    options : tuple of str
        The arguments of `analyze` that tune it, such as "trials" or "cut_rule".
    features : tuple of str
        The features of a network that it takes, such as "votes".
    automatic : bool
        Whether "auto" may choose it, and a refusal recommend it.
    any_size : bool
        Whether it takes models of any size.
    """

    name: EngineName
    title: str
    summary: str
    _modules: Mapping[str, str] = field(repr=False, compare=False)
    exact: bool = True
    gives: tuple[str, ...] = _CURVE
    options: tuple[str, ...] = ()
    features: tuple[str, ...] = _STRUCTURE
    automatic: bool = False
    any_size: bool = False
    _fields: frozenset[str] = field(default=_FIELDS_WITHOUT_REPAIR, repr=False, compare=False)

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of model that it takes: "network", which covers coherent fault trees,
        "non-coherent" for the others, and "consecutive"."""
        return tuple(self._modules)

    @property
    def samples(self) -> bool:
        """Whether it is a simulation, with trials, a seed and a confidence level."""
        return "trials" in self.options


# An engine takes the structural `features` and the `_fields` that it lists.
# One that gives "throughput" also has `throughput(network, request) -> FlowFigures` in its module.
# An automatic engine that is not of any size also has `fits(model, request) -> bool` in its module:
# a quick test that is true only if `solve` will answer. `auto` tries them in this order.
_ENGINES = (
    Engine(
        "exact",
        "Binary decision diagram",
        "Exact, and lists neither paths nor states. A line is solved by its block equations.",
        {"network": ".exact", "consecutive": ".line.exact", "non-coherent": ".exact"},
        gives=(*_CURVE, "importance", "availability", "throughput"),
        features=(*_STRUCTURE, DEMAND, LARGE_POOL, BYPASSED_POOL),
        automatic=True,
    ),
    Engine(
        "paths",
        "Paths and inclusion-exclusion",
        "Exact, for small models. For a line it sums over the orders of failure.",
        {"network": ".paths.engine", "consecutive": ".line.paths"},
    ),
    Engine("states", "State enumeration", "Exact, for few parts.", {"network": ".states.engine"}),
    Engine(
        "bounds",
        "Guaranteed bounds",
        "Bounds that hold with certainty, for a reliable network too large to solve exactly.",
        {"network": ".bounds"},
        exact=False,
        gives=("points", "mttf", "rare-failures", "guarantee", "availability"),
        options=("precision",),
        automatic=True,
    ),
    Engine(
        "monte-carlo",
        "Monte Carlo simulation",
        "Samples lifetimes, at any size.",
        {
            "network": ".monte_carlo.engine",
            "consecutive": ".line.monte_carlo",
            "non-coherent": ".gate_sampling",
        },
        exact=False,
        gives=(*_CURVE, "importance", "availability", "throughput"),
        options=(*_SAMPLING, "interval"),
        features=(*_STRUCTURE, SAMPLED_SPARES, DEMAND, LARGE_POOL, BYPASSED_POOL),
        automatic=True,
        any_size=True,
    ),
    Engine(
        "hazard",
        "Total hazard simulation",
        "Estimates rare failures from the list of minimal cut sets, one time after another.",
        {"network": ".hazard.engine"},
        exact=False,
        gives=("points", "rare-failures"),
        options=(*_SAMPLING, "cut_rule"),
    ),
    Engine(
        "rare-event",
        "Rare-event simulation",
        "Estimates rare failures of large networks, one time after another.",
        {"network": ".rare_event.engine"},
        exact=False,
        gives=("points", "rare-failures"),
        options=_SAMPLING,
        features=(*_STRUCTURE, DEMAND, LARGE_POOL),
        automatic=True,
    ),
)
TABLE: Mapping[str, Engine] = {engine.name: engine for engine in _ENGINES}
ENGINES: tuple[EngineName, ...] = ("auto", *(engine.name for engine in _ENGINES))


def method_of_engine(engine: Engine) -> Method:
    """The engine as a method for the reliability without repair."""
    takes = engine._fields | {*engine.features, *_ANY_LIVES}
    title = f"the '{engine.name}' engine"
    return Method(engine.name, title, takes, engine=engine.name, modules=engine._modules)


_ON_THE_DIAGRAM = "exact, on the binary decision diagram"
# Each group of figures comes from the first of these that can give it.
_REPAIR_METHODS = (
    RepairMethod(
        "decision-diagram",
        "the decision diagram",
        _INDEPENDENT | _FLOW,
        engine="exact",
        modules={"network": ".repair.independent.method", "non-coherent": ".repair.noncoherent"},
        manner=_ON_THE_DIAGRAM,
        groups=("steady", "over-time", "importance"),
    ),
    RepairMethod(
        "flow-levels",
        "the decision diagram for the throughput",
        _INDEPENDENT | _FLOW | _BY_PLACE,
        engine="exact",
        modules={"network": ".repair.independent.method"},
        manner=_ON_THE_DIAGRAM,
        groups=("throughput",),
        shown_as="decision-diagram",
    ),
    # This one applies only if no part can be repaired before the system fails.
    RepairMethod(
        "first-failure",
        "the decision diagram for the first outage",
        (_WITH_REPAIR | _FLOW) - _DEPENDENCE - _MAINTENANCE,
        ignores=_DEPENDENCE,
        engine="exact",
        modules={"network": ".repair.independent.method"},
        manner=_ON_THE_DIAGRAM,
        groups=("first-outage", "mttff"),
        shown_as="decision-diagram",
    ),
    RepairMethod(
        "markov-chain",
        "the Markov chain",
        _MARKOV | _BY_PLACE,
        engine="exact",
        modules={"network": ".repair.markov.method"},
        manner="exact, by a Markov chain",
    ),
    RepairMethod(
        "simulation",
        "the simulation with repair",
        _WITH_REPAIR | _FLOW | _BY_PLACE,
        engine="monte-carlo",
        modules={"network": ".repair.simulation.method"},
        manner="simulated",
    ),
    RepairMethod(
        "bounds",
        "the 'bounds' engine",
        _INDEPENDENT,
        engine="bounds",
        modules={"network": ".repair.bounds"},
        manner="between guaranteed bounds",
    ),
)


def _analysis(
    name: str, title: str, *functions: str, flow: frozenset[str] = _FLOW
) -> tuple[Method, Method]:
    """The entries of an analysis that takes the same features as the engines that it calls."""
    return (
        Method(name, title, _WITHOUT_REPAIR | flow, functions=functions),
        Method(name, title, _WITH_REPAIR | flow, with_repair=True, functions=functions),
    )


_LOGIC = frozenset(
    {*_STRUCTURE, "common_cause", "subsystems", "modes", "modes.beta", "modes.effect"}
)
_UNITS = frozenset({"count", "needed", "spares", "capacity"})
# An analysis checks its own entry first. Any engine that it then calls checks its own too.
_ANALYSES = (
    Method(
        "path-list",
        "the search for paths",
        _LOGIC,
        # A part with all its units and spares is one member of a path or a cut set.
        ignores=_WITHOUT_REPAIR - _LOGIC,
        functions=("simple_paths",),
    ),
    Method(
        "logic",
        "the search for cut sets",
        _LOGIC | _FLOW,
        ignores=_WITHOUT_REPAIR - _LOGIC,
        functions=("minimal_cuts", "single_points_of_failure"),
    ),
    Method(
        "outage",
        "taking parts out of service",
        _LOGIC | _FLOW | _BY_PLACE | _UNITS,
        ignores=_WITHOUT_REPAIR - _LOGIC - _UNITS,
    ),
    Method(
        "parts",
        "the reliability of parts and subsystems",
        _WITHOUT_REPAIR | _FLOW | _BY_PLACE,
        functions=("part_reliabilities", "subsystem_reliabilities"),
    ),
    Method(
        "traces",
        "showing or comparing the work of the engines",
        _WITHOUT_REPAIR,
        functions=(
            *("reduction_steps", "inclusion_exclusion", "state_table"),
            *("hazard_trial", "compare_engines", "variance_ratios"),
        ),
    ),
    Method(
        "life-trial", "the trace of a trial", _WITHOUT_REPAIR | _FLOW, functions=("life_trial",)
    ),
    Method(
        "histories",
        "the simulation of histories",
        _WITH_REPAIR | _FLOW | _BY_PLACE,
        with_repair=True,
        functions=("repair_history", "downtime_distribution"),
    ),
    Method(
        "markov-diagram",
        "the Markov state diagram",
        _MARKOV,
        with_repair=True,
        functions=("markov_diagram",),
    ),
    *_analysis("importance", "the importance analysis", "importance", "importance_over_time"),
    *_analysis("cut-sets", "the ranking of cut sets", "likeliest_cuts"),
    *_analysis("gates", "the probability of each gate", "gate_probabilities"),
    *_analysis("what-if", "the what-if analysis", "compare", "sweep", "duplication_gains"),
    *_analysis("sinks", "the analysis of each sink", "per_sink", flow=_FLOW | _BY_PLACE),
    # A large pool is only up or down, so its lower levels of flow are not known.
    *_analysis("throughput", "the throughput", "throughput", flow=_BY_PLACE | {DEMAND}),
    *_analysis("allocation", "the allocation", "allocate"),
    *_analysis("uncertainty", "the uncertainty band"),
    Method(
        "fault-tree",
        "the conversion to a fault tree",
        _WITH_REPAIR,
        with_repair=True,
        functions=("to_fault_tree", "safety_stages"),
    ),
    # Any analysis that names no entry has this one, so that it too refuses a new field.
    Method("other", "this analysis", _WITH_REPAIR | _FLOW, with_repair=True),
)

METHODS: ContextVar[tuple[Method, ...]] = ContextVar(
    "METHODS", default=(*map(method_of_engine, _ENGINES), *_REPAIR_METHODS, *_ANALYSES)
)
"""Every method. It is a context variable so that a test can add one or change a declaration."""


def method_named(name: str, *, with_repair: bool | None = None) -> Method:
    """The first method that has the name. Some names have one with repair and one without."""
    return next(m for m in METHODS.get() if m.name == name and with_repair in (None, m.with_repair))


def repair_methods() -> list[RepairMethod]:
    """In the order in which they are tried."""
    return [method for method in METHODS.get() if isinstance(method, RepairMethod)]


def engine_names(gives: EngineOutput) -> tuple[str, ...]:
    """The values of the `engine` argument of an analysis that needs what an engine `gives`."""
    return ("auto", *(engine.name for engine in engines_for(gives=gives)))


def engines_for(model: Model | None = None, gives: EngineOutput = "points") -> tuple[Engine, ...]:
    """The engines that take a model's kind and features. One may still refuse it for its size.

    Parameters
    ----------
    model : Network or ConsecutiveLine, optional
        Without one, no engine is left out for what it takes.
    gives : str
        What the engines must give; see `Engine`.

    Returns
    -------
    tuple of Engine
        In the order of `ENGINES`, without "auto", which takes every model.

    Examples
    --------
    >>> import relcore
    >>> line = relcore.ConsecutiveLine(n=9, k=2, load=relcore.LinearLoad(1, 0.5))
    >>> [engine.name for engine in relcore.engines_for(line)]
    ['exact', 'paths', 'monte-carlo']
    """
    giving = (engine for engine in TABLE.values() if gives in engine.gives)
    return tuple(e for e in giving if model is None or not not_taken(e, checked_model(model)))


def not_taken(engine: Engine, model: Model) -> str:
    """What `engine` does not take of a model without repair, in words; empty if nothing."""
    return method_named(engine.name, with_repair=False).not_taken(model)


def _remedy(method: Method, model: Model) -> str:
    if isinstance(model, Network):
        for feature in map(FEATURES.__getitem__, method.refused):
            if feature.instead and feature.find(model):
                return feature.instead
    return "remove it from the model"


def require(method: Method, model: Model) -> None:
    """Raise LimitError unless `method` takes `model`. The message says what works instead."""
    if refusal := method.refusal(model):
        solvers = (m for m in METHODS.get() if m.engine and m.with_repair == method.with_repair)
        names = dict.fromkeys(other.engine for other in solvers if not other.not_taken(model))
        figure = "availability" if method.with_repair else "reliability"
        remedy = _remedy(method, model)
        advice = f"No engine gives the {figure} of such a model, so {remedy}."
        if names:
            advice = (
                f"{remedy.capitalize()}, or find the system's {figure} with the engine "
                f"{quoted_list(names, 'or', most=None)}."
            )
        raise LimitError(f"{refusal[0].upper()}{refusal[1:]}. {advice}", code="engine-refuses")
