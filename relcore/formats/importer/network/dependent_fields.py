"""Apply the fields that depend on a part's life: duty cycle, repair, tests and common causes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.modes import apply_ageing_rate, build_modes
from relcore.formats.importer.records.part_fields import AGEING_RATE, BETA, CAUSE
from relcore.formats.importer.rules import safety
from relcore.formats.text.vocabulary import CAPACITY
from relcore.model.checks import at
from relcore.model.networks.network import Network
from relcore.model.parts.common_cause import CommonCause
from relcore.wording import quote, quoted_list

_Model = TypeVar("_Model", bound=Network)
# A group's name, its β and its members. Each is a part, with "/MODE" if it is one of its modes.
_Cause = tuple[str, float, list[tuple[RowEntry, str]]]
_LABELS = {AGEING_RATE: "duty cycle or factor", "test": "proof test", BETA: "β"}
_OF_TIMED_LIVES = (AGEING_RATE, "repair", "test", "delay", "maintenance", "failure_cost")
_REPAIR_SETTINGS = {
    "crews": "The number of crews",
    "idle_when_down": "Idling while the system is down",
}


def fit_fields_to_lives(parts: Sequence[RowEntry], draft: FileDraft) -> None:
    """Build each part's modes, and apply its ageing rate.

    The fields that its life cannot have are dropped, with a note.
    """
    build_modes(parts, draft)
    dropped: dict[tuple[str, str], list[str]] = defaultdict(list)
    any_fails = any(part.life for part in parts)
    for part in (part for part in parts if part.fields):
        fields = part.fields = dict(part.fields)
        if part.life is None:
            if "needed" in fields and any_fails and not part.stated_life:
                raise ModelError(
                    f"{part.place}: {quote(part.name)} has redundant units, but no life. "
                    "Give it one; or, for a vote among its inputs, a 'vote'."
                )
            kept = ("subsystem", CAPACITY, *["count"] * (CAPACITY in fields))
            keys, why = [key for key in fields if key not in kept], "they have no life"
        elif not part.life.timed:
            keys = [key for key in _OF_TIMED_LIVES if key in fields]
            why = "their probability of failing is fixed"
        else:
            units = (*fields.get("modes", ()), *fields.get("spares", ()))
            has_repair = "repair" in fields or any(unit.repair for unit in units)
            keys, why = ["delay"] * ("delay" in fields and not has_repair), "they have no repair"
        for key in keys:
            del fields[key]
            dropped[_LABELS.get(key, key.replace("_", " ")), why].append(part.name)
        with at(part.place):
            apply_ageing_rate(part)
    for (what, why), names in dropped.items():
        text = f"The {what} of {quoted_list(names)} was not used, since {why}."
        draft.note(text, "field-unused", "info" if what == "cost" else "warning", parts=names)


def take_common_causes(parts: Sequence[RowEntry], draft: FileDraft) -> list[_Cause]:
    """Remove the common causes from the parts' fields, and return each with its β and members.

    A β with no group applies to the units of its own row.
    """
    members: dict[str, list[tuple[RowEntry, str]]] = defaultdict(list)
    betas: dict[str, dict[float, RowEntry]] = defaultdict(dict)
    single_units = []
    for part in (part for part in parts if part.fields):
        group, beta = part.fields.pop(CAUSE, ""), part.fields.pop(BETA, None)
        if not group and beta and _unit_count(part) == 1:
            single_units.append(part.name)
        elif group or beta:
            group = group or f"{part.name} common cause"
            members[group].append((part, ""))
            if beta is not None:
                betas[group].setdefault(beta, part)
        for mode, group, beta in part.mode_causes:
            members[group].append((part, f"/{mode}"))
            if beta is not None:
                betas[group].setdefault(beta, part)
    for group in members:
        entries = [part for part, _ in members[group]]
        if len(betas[group]) != 1:
            problem = (
                f"has more than one β: {quoted_list(betas[group])}" if betas[group] else "has no β"
            )
            raise ModelError(
                f"{entries[-1].place}: the common cause {quote(group)} of "
                f"{quote(entries[-1].name)} {problem}. Give it one under 'common cause beta'."
            )
        if sum(map(_unit_count, entries)) == 1:
            single_units.append(entries[0].name)
    if single_units:
        text = (
            "A common cause needs two units or more, so none was made for "
            f"{quoted_list(single_units)}."
        )
        draft.note(text, "field-unused", parts=single_units)
        # In a series, the β of a single unit has no effect. Rows with links may be redundant, so
        # there it could.
        if not draft.tables[0].in_series:
            safety.keep(draft, [BETA])
    return [
        (group, beta, entries)
        for group, entries in members.items()
        for beta in betas[group]
        if beta and sum(_unit_count(part) for part, _ in entries) > 1
    ]


def with_common_causes(
    network: _Model, causes: list[_Cause], link_ids: Mapping[int, str]
) -> _Model:
    """Add the groups.

    `link_ids` has the id that the network gave each link, by `id()` of its entry.
    """
    if not causes:
        return network
    taken = {*(element.id for element in network.elements), *network.components}
    groups = [
        CommonCause(
            f"{group} common cause" if group in taken else group,
            [link_ids.get(id(member), member.id) + mode for member, mode in members],
            beta,
        )
        for group, beta, members in causes
    ]
    return replace(network, common_cause=(*network.common_cause, *groups))


def _unit_count(part: RowEntry) -> int:
    return int(part.fields.get("count") or 1) + len(part.fields.get("spares") or ())


def _is_repaired(part: RowEntry) -> bool:
    of_modes = any(mode.repair or mode.test for mode in part.fields.get("modes") or ())
    return of_modes or not part.fields.keys().isdisjoint(("repair", "test", "maintenance"))


def repair_settings(
    options: Mapping[str, Any], parts: Sequence[RowEntry], draft: FileDraft
) -> None:
    for key, setting in _REPAIR_SETTINGS.items():
        if options.get(key) is not None:
            draft.settings[key] = options[key]
            if options[key] and not any(_is_repaired(part) for part in parts):
                text = f"{setting} has no effect, because no part is repaired."
                draft.note(text, "option-unused")
