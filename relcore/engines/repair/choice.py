"""Giving each group of figures the best method that can find it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import NamedTuple

from relcore.engines.contract import Request
from relcore.engines.registry import TABLE, engines_for
from relcore.engines.repair.contract import Findings, Group
from relcore.model import checks
from relcore.model.network import Network
from relcore.notes import Note


class _Method(NamedTuple):
    name: str
    package: str
    exact: bool
    manner: str


_METHODS = (
    _Method("decision-diagram", "independent", True, "exact, on the binary decision diagram"),
    _Method("markov-chain", "markov", True, "exact, by a Markov chain"),
    _Method("simulation", "simulation", False, "simulated"),
)
_GROUPS: Mapping[Group, str] = {
    "steady": "the long run",
    "over-time": "availability over time",
    "first-outage": "the chance of no outage",
    "mttff": "the mean time to the first outage",
    "importance": "the parts' importance",
}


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
        if not waiting or (engine != "auto" and method.exact != TABLE[engine].exact):
            continue
        module = import_module(f"relcore.engines.repair.{method.package}.method")
        more: Findings = module.solve(network, request, waiting)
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
    return Chosen(
        replace(found, notes=tuple(dict.fromkeys((*notes, *found.notes)))),
        {group: method.name for group, method in used.items()},
        exact=all(method.exact for method in used.values()) and engine != "monte-carlo",
    )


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
