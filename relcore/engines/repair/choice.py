"""Choosing a method for each group of figures of a repaired system.

The methods are tried in the registry's order: the exact ones first, and then the simulation. Each
gives the groups that it can, and the next is asked for the rest. So one result can mix exact and
simulated figures.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from relcore.engines import exact, registry
from relcore.engines.contract import Request
from relcore.engines.method import Method, RepairMethod
from relcore.engines.registry import TABLE
from relcore.engines.repair.contract import Chosen, Findings, Group
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.wording import format_list

_GROUPS: Mapping[Group, str] = {
    "steady": "the long run",
    "over-time": "availability over time",
    "first-outage": "the probability of no outage",
    "mttff": "the mean time to the first outage",
    "importance": "the parts' importance",
    "throughput": "the throughput",
}
_BOUNDED = Note(
    "Where guaranteed bounds on the availability are narrower than its simulation, they are given.",
    "engine-chosen",
    option="engine",
)


def find(
    network: Network,
    engine: str,
    request: Request,
    wanted: Collection[Group],
    interim: Callable[[Chosen], object] | None = None,
    *,
    importance: bool = False,
) -> Chosen:
    """As many of the `wanted` groups as `engine` can give, with a note on those that it cannot.

    If some groups are exact, `interim` gets them before the others are simulated. With
    `importance`, an exact method for the long run is asked for that too, which saves solving the
    model twice. It may be missing, and no note mentions it.
    """
    checks.one_of(engine, "engine", registry.engine_names("availability"))
    if not network.is_coherent:
        module = registry.method_named("decision-diagram").module(network)
        chosen: Chosen = module.find(network, engine, request, wanted)
        return chosen
    findings, used = Findings(), dict[Group, RepairMethod]()
    reasons: dict[Group, list[str]] = {group: [] for group in _GROUPS if group in wanted}
    for method in _methods_of(engine, network):
        waiting = [g for g in reasons if g not in used and g in (method.groups or _GROUPS)]
        if not waiting:
            continue
        if interim and used and method.engine == "monte-carlo":
            interim(Chosen(findings, _names(used), exact=True))
        asks_more = importance and "steady" in waiting and method.engine == "exact"
        more = solve(method, network, request, [*waiting, "importance"] if asks_more else waiting)
        if asks_more and more.steady:
            findings = replace(findings, importance=more.importance)
        for group in waiting:
            if (figures := getattr(more, field := group.replace("-", "_"))) is not None:
                findings, used[group] = replace(findings, **{field: figures}), method
            elif group in more.declined:
                reasons[group].append(more.declined[group])
        findings = replace(findings, notes=(*findings.notes, *more.notes))
    used = {group: used[group] for group in reasons if group in used}
    missing = {group: why for group, why in reasons.items() if group not in used}
    declined = {group: "; ".join(dict.fromkeys(why)) for group, why in missing.items()}
    findings, notes = (
        replace(findings, declined=declined),
        [*_on_missing(declined, engine, network)],
    )
    if engine == "auto" and used:
        notes.insert(0, _on_choice(used))
    if engine == "auto" and (simulated := [g for g in used if used[g].engine == "monte-carlo"]):
        findings = _with_bounds(findings, network, request, simulated)
    return Chosen(
        replace(findings, notes=tuple(dict.fromkeys((*notes, *findings.notes)))),
        _names(used),
        exact=engine in ("auto", "exact") and all(m.engine == "exact" for m in used.values()),
    )


def _names(used: Mapping[Group, RepairMethod]) -> dict[str, str]:
    return {group: method.shown_as or method.name for group, method in used.items()}


def _methods_of(engine: str, network: Network) -> list[RepairMethod]:
    """The methods to try, in order. A model that no method of any engine takes is refused."""
    methods, simulation = registry.repair_methods(), registry.method_named("simulation")
    if simulation.not_taken(network) and all(method.not_taken(network) for method in methods):
        registry.require(simulation, network)
    if engine == "auto":  # It uses bounds only to narrow the intervals of a simulation.
        return [method for method in methods if method.engine != "bounds"]
    return [method for method in methods if method.engine == engine]


def solve(
    method: Method, network: Network, request: Request, groups: Collection[Group]
) -> Findings:
    """One method's findings. It declines all the groups if it does not take the network."""
    if refusal := method.refusal(network):
        return Findings(declined=dict.fromkeys(groups, refusal))
    findings: Findings = method.module(network).solve(network, request, groups)
    return findings


def _with_bounds(
    findings: Findings, network: Network, request: Request, simulated: Collection[Group]
) -> Findings:
    """If only the size of the diagram forced a simulation, bounds may be much narrower."""
    if not {"steady", "over-time"} & set(simulated) or exact.fits(network, request):
        return findings
    method = registry.method_named("bounds", with_repair=True)
    bounds = solve(method, network, replace(request, modest=True), simulated)

    def narrower(sampled: Any, bounded: Any) -> Any:
        old, new = sampled.unavailability, bounded.unavailability
        if old is not None and old.high - old.low <= new.high - new.low:
            return sampled
        return replace(sampled, availability=bounded.availability, unavailability=new)

    better = findings
    if bounds.steady:
        better = replace(better, steady=narrower(findings.steady, bounds.steady))
    if bounds.over_time:
        points = map(narrower, findings.over_time or (), bounds.over_time)
        better = replace(better, over_time=tuple(points))
    return findings if better == findings else replace(better, notes=(*findings.notes, _BOUNDED))


def _on_choice(used: Mapping[Group, RepairMethod]) -> Note:
    sentences = [
        f"{_in_words(g for g in used if used[g].manner == manner).capitalize()}: {manner}."
        for manner in dict.fromkeys(method.manner for method in used.values())
    ]
    return Note(" ".join(sentences), "engine-chosen", option="engine")


def _on_missing(explained: Mapping[Group, str], engine: str, network: Network) -> Iterator[Note]:
    for why in dict.fromkeys(explained.values()):
        what = _in_words(group for group in explained if explained[group] == why)
        if engine != "auto" and TABLE[engine].exact:
            text = f"There is no exact method for {what}: {why}."
            if not registry.method_named("simulation").not_taken(network):
                text += " Use 'auto', which simulates."
            yield Note(text, "no-exact-method", "warning", option="engine")
        else:
            yield Note(f"No figure is given for {what}: {why}.", "figure-not-given", "warning")


def _in_words(groups: Iterable[Group]) -> str:
    return format_list(_GROUPS[group] for group in groups)
