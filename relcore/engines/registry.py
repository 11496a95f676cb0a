"""What each engine takes and gives. `auto`, refusals, advice and menus all follow from this.

An engine is a module with `solve(model, request) -> Solution`, and an entry in `TABLE`. Modules are
named, not imported, so that a run loads only the engine it uses.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from types import ModuleType

from relcore.engines.arguments import checked_model
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.structure.expansion import expand, has_sampled_lives

_KINDS = {
    "network": "a network",
    "consecutive": "a consecutive line",
    "non-coherent": "a tree with 'not' or 'xor' gates",
}
FEATURES: dict[str, Callable[[Network], object]] = {
    "votes": lambda network: expand(network).graph.has_votes,
    "shared parts": lambda network: expand(network).graph.shared_parts,
    "sinks that must all be fed": lambda network: expand(network).graph.require_all,
}
_LOGIC = tuple(FEATURES)
SAMPLED_SPARES = "spares that have no exact method"
FEATURES[SAMPLED_SPARES] = has_sampled_lives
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
        hazard rates), "mttf", "importance", "availability", "guarantee" (certain bounds) and
        "rare-failures" (a small unreliability from few trials).
    options : tuple of str
        The arguments of `analyze` that tune it, such as "trials" or "cut_rule".
    features : tuple of str
        The features of a network that it takes, such as "votes".
    automatic : bool
        Whether "auto" may choose it, and a refusal recommend it.
    any_size : bool
        Whether it takes models of any size.
    """

    name: str
    title: str
    summary: str
    _modules: Mapping[str, str] = field(repr=False, compare=False)
    exact: bool = True
    gives: tuple[str, ...] = _CURVE
    options: tuple[str, ...] = ()
    features: tuple[str, ...] = _LOGIC
    automatic: bool = False
    any_size: bool = False

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of model that it takes: "network", which covers coherent fault trees,
        "non-coherent" for the others, and "consecutive"."""
        return tuple(self._modules)

    @property
    def samples(self) -> bool:
        """Whether it is a simulation, with trials, a seed and a confidence level."""
        return "trials" in self.options


# An automatic engine that is not of any size also has `fits(model, request) -> bool` in its module:
# a quick test that is true only if `solve` will answer. `auto` tries them in this order.
_DECLARED = (
    Engine(
        "exact",
        "Binary decision diagram",
        "Exact, and lists neither paths nor states. A line is solved by its block equations.",
        {"network": "exact", "consecutive": "line.exact", "non-coherent": "exact"},
        gives=(*_CURVE, "importance", "availability"),
        automatic=True,
    ),
    Engine(
        "paths",
        "Paths and inclusion-exclusion",
        "Exact, for small models. For a line it sums over the orders of failure.",
        {"network": "paths.engine", "consecutive": "line.paths"},
    ),
    Engine("states", "State enumeration", "Exact, for few parts.", {"network": "states.engine"}),
    Engine(
        "bounds",
        "Guaranteed bounds",
        "Bounds that hold with certainty, for a reliable network too large to solve exactly.",
        {"network": "bounds"},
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
            "network": "monte_carlo.engine",
            "consecutive": "line.monte_carlo",
            "non-coherent": "gate_sampling",
        },
        exact=False,
        gives=(*_CURVE, "importance", "availability"),
        options=(*_SAMPLING, "interval"),
        features=tuple(FEATURES),
        automatic=True,
        any_size=True,
    ),
    Engine(
        "hazard",
        "Total hazard simulation",
        "Estimates rare failures from the list of minimal cut sets, one time after another.",
        {"network": "hazard.engine"},
        exact=False,
        gives=("points", "rare-failures"),
        options=(*_SAMPLING, "cut_rule"),
    ),
    Engine(
        "rare-event",
        "Rare-event simulation",
        "Estimates rare failures of large networks, one time after another.",
        {"network": "rare_event.engine"},
        exact=False,
        gives=("points", "rare-failures"),
        options=_SAMPLING,
        automatic=True,
    ),
)
TABLE = {engine.name: engine for engine in _DECLARED}
ENGINES = ("auto", *TABLE)


def engines_for(model: Model | None = None, gives: str = "points") -> tuple[Engine, ...]:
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


def kind_of(model: Model) -> str:
    if not isinstance(model, Network):
        return "consecutive"
    return "network" if model.is_coherent else "non-coherent"


def not_taken(engine: Engine, model: Model) -> str:
    """The kind or the features of `model` that `engine` lacks, in words; empty if none."""
    if kind_of(model) not in engine.kinds:
        return _KINDS[kind_of(model)]
    lacking = [name for name in FEATURES if name not in engine.features]
    return " or ".join(f for f in lacking if isinstance(model, Network) and FEATURES[f](model))


def module_of(engine: Engine, model: Model) -> ModuleType:
    return import_module(f"relcore.engines.{engine._modules[kind_of(model)]}")
