"""What a reader of any result should know about the model itself."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from relcore.analyses import expansion_notes
from relcore.engines.repair import proof_test_times
from relcore.model.kinds import Model, checked_model
from relcore.model.lifetimes import Life
from relcore.model.networks.network import Network
from relcore.model.trees.fault_tree import FaultTree
from relcore.notes import Note
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand, has_sampled_lives, modules
from relcore.structure.reduction.relevance import parts_on_no_path
from relcore.wording import format_list, quote, quoted_list

_NAMES_IN_NOTE = 5
_REPAIR_UNUSED = Note(
    "Repairs and proof tests were not used: these are figures for a life with no repair. "
    "The availability takes them into account.",
    "repair-not-used",
)
# Fault-tree files and tools state the top event's probability with repair, so for a tree it warns.
_REPAIR_UNUSED_IN_TREE = Note(
    "Repairs and proof tests were not used: these are figures for a life with no repair. The "
    "top-event probability of a fault-tree file, as other tools give it, takes them into account. "
    "It is the unavailability, which 'availability' gives.",
    "repair-not-used",
    "warning",
)
_MAINTENANCE_UNUSED = Note(
    "Planned maintenance was not used: these are figures for a life in which nothing is renewed. "
    "The availability takes it into account.",
    "maintenance-not-used",
)
_NOT_PER_DEMAND = (
    "Such a probability is drawn once for all time, so it is not a failure to start at each "
    "demand. For that, make the unit a spare and give it a switching probability."
)
_ON_TEST = Note(
    "This time falls on a proof test, so the figures are those just after the test. For those just "
    "before it, ask for a slightly earlier time.",
    "time-on-test",
    option="time",
)


def model_notes(model: Model) -> tuple[Note, ...]:
    """Possible mistakes in a model, found without solving it.

    `analyze` and `importance` add these notes to their results.

    Parameters
    ----------
    model : Network or ConsecutiveLine
        The model to check.

    Returns
    -------
    tuple of Note
        Empty if all is well. The code "no-path" has the sinks that are cut off as its `parts`,
        and is also given for a demand that cannot be met.
        "never-fails" means that nothing has a life, "unused-component" and "unused-subsystem"
        name what is never used, and "life-caveat" names parts whose life is not quite as stated.
        "off-path" names the parts that are on no path from a source to a sink, and
        "fixed-among-timed" those whose probability does not change with time. While any part has
        an `UnknownLife`, "no-probability" is the only note.

    Examples
    --------
    >>> backwards = relcore.Link("t", "s", relcore.Fixed(0.9), directed=True)
    >>> model = relcore.Network(links=[backwards], sources=["s"], sinks=["t"])
    >>> [(note.code, note.parts) for note in relcore.model_notes(model)]
    [('no-path', ('t',))]
    """
    return _model_notes(checked_model(model), check_path=True)


def _model_notes(model: Model, *, check_path: bool) -> tuple[Note, ...]:
    """Without `check_path`, the caller says itself if the system cannot work even when new."""
    if not isinstance(model, Network):
        return tuple(_notes_on_lives({"each unit": model.life} if model.life else {}))
    if names := model.unknown_lives:
        text = f"No probability or life is given for {quoted_list(names)}, so there are no figures."
        return (Note(text, "no-probability", "warning", parts=names),)
    if isinstance(model, FaultTree):
        return (*_notes_on_lives(expand(model).units), *_notes_on_tree(model))
    if _subsystems_need_no_notes(model):
        return tuple(_notes_on_unused_definitions(model))
    return (
        *_notes_on_lives(expand(model).units),
        *_notes_on_paths(model, check_path=check_path),
        *_notes_on_unused_definitions(model),
    )


def _subsystems_need_no_notes(network: Network) -> bool:
    """Checks each subsystem once. If all pass, their copies need not be expanded."""
    if len(expansions := modules(network).values()) == 1:
        return False
    lives = (
        life
        for module in expansions
        for name, life in module.units.items()
        if name not in module.blocks
    )
    return (
        bool(named := {str(number): life for number, life in enumerate(lives)})
        and not any(_notes_on_lives(named))
        and all(
            module.graph.has_path and not parts_on_no_path(module.graph) for module in expansions
        )
    )


def notes_without_repair(model: Model, *, check_path: bool = True) -> tuple[Note, ...]:
    """The notes for a result on the system's life, in which nothing is repaired."""
    notes = [*_model_notes(model, check_path=check_path)]
    if isinstance(model, Network) and model.has_maintenance:
        notes.append(_MAINTENANCE_UNUSED)
    if isinstance(model, Network) and model._has_repairs_or_tests:
        notes.append(_REPAIR_UNUSED_IN_TREE if isinstance(model, FaultTree) else _REPAIR_UNUSED)
    notes += expansion_notes.on_alpha_factors(model) if isinstance(model, Network) else ()
    if isinstance(model, Network) and has_sampled_lives(model):
        sampled = expand(model).sampled
        text = (
            f"The spares of {quoted_list(sampled)} are simulated unit by unit. There is an exact "
            "method for one running unit, for hot spares, and for pools of exponential units."
        )
        notes.append(Note(text, "spares-simulated", parts=sampled))
    return tuple(notes)


def notes_with_repair(
    network: Network, times: Iterable[float] = (), *, check_path: bool = True
) -> tuple[Note, ...]:
    """The notes for a result on availability. `times` get a note if they fall on a proof test."""
    expansion = expand(network)
    parts = expansion.parts_by_name
    notes = [
        note
        for note in _model_notes(network, check_path=check_path)
        if note.code != "fixed-among-timed"
    ]
    notes += expansion_notes.on_alpha_factors(network)
    notes += expansion_notes.on_causes_with_repair(network)
    notes += expansion_notes.on_short_full_intervals(network)
    notes += expansion_notes.on_rounded_times(network)
    notes += expansion_notes.on_drifting_tests(network)
    notes += expansion_notes.on_stops_in_step(network)
    timed = [name for name in expansion.units if parts[name].life.timed]
    without_repair = [name for name in timed if not (parts[name].repair or parts[name].tests)]
    if waiting := [name for name in without_repair if parts[name].maintenance]:
        text = (
            "These parts have no repair, so a failed unit waits for its next planned stop: "
            f"{quoted_list(waiting)}."
        )
        notes.append(Note(text, "restored-at-stops", parts=waiting))
    if unrepaired := [name for name in without_repair if not parts[name].maintenance]:
        text = (
            f"These parts have no repair or test, so are never repaired: {quoted_list(unrepaired)}."
        )
        notes.append(Note(text, "never-repaired", "warning", parts=unrepaired))
    if fixed := [name for name in expansion.units if _has_fixed_unit(parts[name])]:
        text = f"A fixed probability counts as a constant unavailability: {quoted_list(fixed)}."
        notes.append(Note(f"{text} {_NOT_PER_DEMAND}", "constant-unavailability", parts=fixed))
    if spared := [name for name in expansion.units if _hand_back_matters(parts[name])]:
        text = (
            "A repaired unit does not take over again from its spare: it waits until the running "
            f"unit fails. That can change the figures of {quoted_list(spared)}. Set 'hand_back' if "
            "it does take over."
        )
        notes.append(Note(text, "no-hand-back", parts=spared))
    if proof_test_times.sides(network, np.fromiter(times, float)).on_test.any():
        notes.append(_ON_TEST)
    crews = f"At most {network.crews} repairs run" if network.crews else "Any number can run"
    crews = "One repair runs" if network.crews == 1 else crews
    idling = "neither age nor fail" if network.idle_when_down else "continue to age and can fail"
    renewals = "Repairs and planned stops" if network.has_maintenance else "Repairs"
    text = (
        f"{renewals} make a part as good as new. {crews} at a time. "
        f"While the system is down, working parts {idling}."
    )
    return (*notes, Note(text, "repair-assumptions"))


def _has_fixed_unit(part: ExpandedPart) -> bool:
    """Whether the part or one of its spares has a fixed probability of failure above 0."""
    lives = (part.life, *(spare.life for spare in part.spares))
    return any(life and not life.timed and life.probabilities(0)[1] for life in lives)


def _hand_back_matters(part: ExpandedPart) -> bool:
    """Whether the figures would change if a repaired unit took over again from its spare.

    They would not if all the units run anyway, or if they are all alike and do not age.
    """
    if part.hand_back or all(spare.dormancy == spare.switch == 1 for spare in part.spares):
        return False
    from relcore.structure.markov.unit_groups import rate_of

    units = [(part.life, part.repair), *((s.life or part.life, s.repair) for s in part.spares)]
    # The last spare has no later one to take over from.
    is_restored = any(life.timed and (repair or part.tests) for life, repair in units[:-1])
    is_restored = is_restored or bool(part.maintenance)
    are_alike = len(set(units)) == len({(s.dormancy, s.switch) for s in part.spares}) == 1
    return is_restored and not (are_alike and rate_of(part.life))


def _notes_on_lives(lives: Mapping[str, Life]) -> Iterator[Note]:
    if caveats := {name: caveat for name, life in lives.items() if (caveat := life.caveat())}:
        entries = (f"{quote(name)} ({caveat})" for name, caveat in caveats.items())
        listed = format_list(entries, most=_NAMES_IN_NOTE)
        text = f"These lives differ notably from what their parameters suggest: {listed}."
        yield Note(text, "life-caveat", "warning", parts=caveats)
    if 0 < len(fixed := [name for name, life in lives.items() if not life.timed]) < len(lives):
        text = (
            f"These parts have a fixed probability, and so may have failed at time 0 already: "
            f"{quoted_list(fixed)}. That lowers R at every time, and can make a B-life 0. "
            f"{_NOT_PER_DEMAND}"
        )
        # A part that never fails cannot affect the result, so it needs no warning.
        if any(lives[name].probabilities(0)[1] for name in fixed):
            yield Note(text, "fixed-among-timed", parts=fixed)


def _notes_on_tree(tree: FaultTree) -> Iterator[Note]:
    if tree.is_coherent and not expand(tree).graph.has_path:
        text = "The house events make the top event certain, so R = 0."
        yield Note(text, "no-path", "warning", parts=[tree.top])
    if off_path := [name for name in tree.parts if name not in tree._under_top]:
        text = (
            "These events are not under the top, so they make no difference: "
            f"{quoted_list(off_path)}."
        )
        yield Note(text, "off-path", "warning", parts=off_path)


def _notes_on_paths(network: Network, *, check_path: bool) -> Iterator[Note]:
    expansion = expand(network)
    graph = expansion.graph
    yield from expansion_notes.on_demands(network)
    is_cut_off = check_path and not graph.has_path
    if is_cut_off and graph.flow:
        yield expansion_notes.on_unmet_demand(network)
    elif is_cut_off:
        sinks = "every sink" if network.require == "all" else "a sink"
        text = f"There is no path from a source to {sinks} even with every part working, so R = 0."
        reached = {graph.node_names[node] for node in graph.reached()}
        yield Note(text, "no-path", "warning", parts=(s for s in network.sinks if s not in reached))
    elif not expansion.units:
        text = "No node or link has a life, so the system never fails."
        yield Note(text, "never-fails", "warning")
    elif off_path := [graph.part_names[part] for part in parts_on_no_path(graph)]:
        text = (
            "These parts are on no path from a source to a sink, so they make no difference: "
            f"{quoted_list(off_path)}."
        )
        yield Note(text, "off-path", "warning", parts=off_path)


def _notes_on_unused_definitions(network: Network) -> Iterator[Note]:
    if unused := [name for name in network.subsystems if name not in network._used_subsystems]:
        text = f"No node uses these subsystems: {quoted_list(unused)}."
        yield Note(text, "unused-subsystem", "warning")
    if unused := [name for name in network.components if name not in network._used_components]:
        text = f"No node or link uses these shared components: {quoted_list(unused)}."
        yield Note(text, "unused-component", "warning", parts=unused)
