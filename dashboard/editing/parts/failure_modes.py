"""Adding, renaming and removing failure modes, and turning one life into a mode and back.

Whole parts that share a common cause must have the same modes, so these edits reach them all.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from dashboard.editing.draft import common_causes, drafts, members
from dashboard.editing.draft.drafts import Draft
from dashboard.editing.parts import part_fields
from relcore import PART_FIELDS, Life, Mode, ModelError, Part

FIELDS = PART_FIELDS["modes"].fields
FIRST_NAME = "Mode 1"


def names(part: Part) -> list[str]:
    return [mode.id for mode in part.modes or ()]


def index_of(part: Part, name: str) -> int:
    if name not in names(part):
        raise ModelError(f"it has no failure mode '{name}'.")
    return names(part).index(name)


def with_values(part: Part, name: str, /, **values: Any) -> Part:
    """The part with new values for the arguments of one mode."""
    modes, index = list(part.modes or ()), index_of(part, name)
    modes[index] = replace(modes[index], **values)
    return replace(part, modes=modes)


def split(draft: Draft, ids: Collection[str], name: str = FIRST_NAME) -> Draft:
    """Make each part's life and proof test its first mode. No result changes."""

    def with_first_mode(part: Part) -> Part:
        if part.modes:
            return part
        # An alternative has the modes of its part, so it need not repeat what becomes one.
        alternatives = [
            replace(
                other,
                life=None if other.life == part.life else other.life,
                test=None if other.test == part.test else other.test,
            )
            for other in part.alternatives or ()
        ]
        kept = drafts.without(part.part_fields(), "life", "test", "alternatives")
        return Part(
            **kept, modes=[Mode(name, part.life, test=part.test)], alternatives=alternatives
        )

    return _changed(draft, ids, with_first_mode, {None: name})


def join(draft: Draft, ids: Collection[str], name: str) -> Draft:
    """Make each part's only mode its life. It is the inverse of `split`."""

    def with_one_life(part: Part) -> Part:
        mode, *others = part.modes or ()
        if others:
            raise ModelError("it has several failure modes. Remove all but one of them first.")
        for key in FIELDS.keys() - PART_FIELDS.keys() - {"id"}:
            if getattr(mode, key) != FIELDS[key].default:
                raise ModelError(
                    f"one life has no '{FIELDS[key].label}', so that of '{name}' would be lost. "
                    f"{'Clear it' if FIELDS[key].default is None else 'Change it'} first."
                )
        repair = mode.repair or (part.repair if mode.life.timed else None)
        return replace(part, modes=None, life=mode.life, test=mode.test, repair=repair)

    return _changed(draft, ids, with_one_life, {name: None})


def add(draft: Draft, ids: Collection[str], name: str, life: Life) -> Draft:
    mode = Mode(name, life)
    return _changed(draft, ids, lambda part: replace(part, modes=[*(part.modes or ()), mode]), {})


def rename(draft: Draft, ids: Collection[str], old: str, new: str) -> Draft:
    drafts.check_new(new, ())
    return _changed(draft, ids, lambda part: with_values(part, old, id=new), {old: new})


def remove(draft: Draft, ids: Collection[str], name: str) -> Draft:
    """`edits.reconcile` then takes the mode out of its common causes."""

    def without_mode(part: Part) -> Part:
        if names(part) == [name]:
            raise ModelError(f"'{name}' is its only failure mode.")
        return replace(part, modes=[mode for mode in part.modes or () if mode.id != name])

    return _changed(draft, ids, without_mode, {})


def _changed(
    draft: Draft,
    ids: Collection[str],
    change: Callable[[Part], Part],
    renamed: dict[str | None, str | None],
) -> Draft:
    """`renamed` has the new name of a mode in common causes. None stands for the whole part."""
    entries = common_causes.with_like_members(draft, ids)
    changed = {
        place: part_fields.changed_entry(place[1], entry, change)
        for place, entry in entries.items()
    }
    draft = common_causes.with_modes_renamed(draft, entries.keys(), renamed)
    return members.with_entries(draft, changed)
