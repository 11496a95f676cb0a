"""Giving each group of figures the best method that can find it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, NamedTuple

from relcore.engines import exact
from relcore.engines.contract import Request
from relcore.engines.registry import TABLE, engines_for
from relcore.engines.repair.contract import Findings, Group
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note


class _Method(NamedTuple):
    name: str
    module: str
    engine: str
    manner: str


_BOUNDS = _Method("bounds", "bounds", "bounds", "between guaranteed bounds")
_METHODS = (
    _Method(
        "decision-diagram", "independent.method", "exact", "exact, on the binary decision diagram"
    ),
    _Method("markov-chain", "markov.method", "exact", "exact, by a Markov chain"),
    _Method("simulation", "simulation.method", "monte-carlo", "simulated"),
    _BOUNDS,
)
_GROUPS: Mapping[Group, str] = {
    "steady": "the long run",
    "over-time": "availability over time",
    "first-outage": "the chance of no outage",
    "mttff": "the mean time to the first outage",
    "importance": "the parts' importance",
}
_BOUNDED = Note(
    "Where guaranteed bounds on the availability are narrower than its simulation, they are given.",
    "engine-chosen",
    option="engine",
)


@dataclass(frozen=True)
class Chosen:
    """The findings of all the methods used, with each group's method by name."""

    findings: Findings
    methods: dict[str, str]
    exact: bool


def engine_names() -> tuple[str, ...]:
    return ("auto", *(engine.name for engine in engines_for(gives="availability")))


def find(network: Network, engine: str, request: Request, wanted: Collection[Group]) -> Chosen:
    """As many of the `wanted` groups as `engine` can give, with a note on those that it cannot."""
    checks.one_of(engine, "engine", engine_names())
    found, used = Findings(), dict[Group, _Method]()
    reasons: dict[Group, list[str]] = {group: [] for group in _GROUPS if group in wanted}
    for method in _METHODS:
        waiting = frozenset(reasons.keys() - used.keys())
        if not waiting or not (
            engine == method.engine or (engine == "auto" and method is not _BOUNDS)
        ):
            continue
        more = _solve(method, network, request, waiting)
        for group in waiting:
            if (figures := getattr(more, field := group.replace("-", "_"))) is not None:
                found, used[group] = replace(found, **{field: figures}), method
            elif group in more.declined:
                reasons[group].append(more.declined[group])
        found = replace(found, notes=(*found.notes, *more.notes))
    used = {group: used[group] for group in reasons if group in used}
    notes = [*_on_missing({g: why for g, why in reasons.items() if g not in used}, engine)]
    if engine == "auto" and used:
        notes.insert(0, _on_choice(used))
    if engine == "auto" and (simulated := [g for g in used if used[g].engine == "monte-carlo"]):
        found = _with_bounds(found, network, request, simulated)
    return Chosen(
        replace(found, notes=tuple(dict.fromkeys((*notes, *found.notes)))),
        {group: method.name for group, method in used.items()},
        exact=all(
            each in ("auto", "exact") for each in (engine, *(m.engine for m in used.values()))
        ),
    )


def _solve(
    method: _Method, network: Network, request: Request, groups: Collection[Group]
) -> Findings:
    module = import_module(f"relcore.engines.repair.{method.module}")
    found: Findings = module.solve(network, request, groups)
    return found


def _with_bounds(
    found: Findings, network: Network, request: Request, simulated: Collection[Group]
) -> Findings:
    """Where only the size of the diagram forced a simulation, bounds may be much narrower."""
    if not {"steady", "over-time"} & set(simulated) or exact.fits(network, request):
        return found
    more = _solve(_BOUNDS, network, replace(request, modest=True), simulated)

    def narrower(sampled: Any, bounded: Any) -> Any:
        old, new = sampled.unavailability, bounded.unavailability
        if old is not None and old.high - old.low <= new.high - new.low:
            return sampled
        return replace(sampled, availability=bounded.availability, unavailability=new)

    better = replace(
        found,
        steady=narrower(found.steady, more.steady) if more.steady else found.steady,
        over_time=tuple(map(narrower, found.over_time or (), more.over_time))
        if more.over_time
        else found.over_time,
    )
    return found if better == found else replace(better, notes=(*found.notes, _BOUNDED))


def _on_choice(used: Mapping[Group, _Method]) -> Note:
    groups = {method: [g for g in used if used[g] is method] for method in used.values()}
    sentences = [f"{_listed(own).capitalize()}: {each.manner}." for each, own in groups.items()]
    return Note(" ".join(sentences), "engine-chosen", option="engine")


def _on_missing(reasons: Mapping[Group, list[str]], engine: str) -> Iterator[Note]:
    explained = {group: "; ".join(dict.fromkeys(why)) for group, why in reasons.items()}
    for why in dict.fromkeys(explained.values()):
        what = _listed([group for group in explained if explained[group] == why])
        if engine != "auto" and TABLE[engine].exact:
            text = f"There is no exact method for {what}: {why}. Use 'auto', which simulates."
            yield Note(text, "no-exact-method", "warning", option="engine")
        else:
            yield Note(f"No figure is given for {what}: {why}.", "figure-not-given", "warning")


def _listed(groups: list[Group]) -> str:
    *others, last = (_GROUPS[group] for group in groups)
    return f"{', '.join(others)} and {last}" if others else last
