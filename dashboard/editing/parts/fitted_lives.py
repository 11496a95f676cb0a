"""Give a fitted life, or repair time, to parts on any sheet of a draft."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import relcore
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import MAIN, Draft
from dashboard.editing.parts.part_fields import change_parts
from relcore import Life, ModelError


class Place(NamedTuple):
    sheet: str
    id: str


def places(draft: Draft) -> dict[str, Place]:
    """Each part by the name to show, with a place where it stands."""
    found: dict[str, Place] = {}
    for name, sheet in sorted(drafts.sheets(draft).items()):
        for entry in filter(drafts.can_fail, drafts.elements(sheet)):
            own = f"{entry['id']} (in {name})" if name else entry["id"]
            found.setdefault(entry.get("component") or own, Place(name, entry["id"]))
    return found


def give(draft: Draft, chosen: Collection[Place], life: Life, *, as_repair: bool) -> Draft:
    for sheet in dict.fromkeys(place.sheet for place in chosen):
        before, ids = drafts.opened(draft, sheet), {p.id for p in chosen if p.sheet == sheet}
        if as_repair:
            after = change_parts(before, ids, lambda part: replace(part, repair=life))
        else:
            after = edits.set_life(before, ids, life)
        draft = drafts.opened(edits.settled(before, after), MAIN)
    return draft


def time_factor(of_data: str, of_model: str) -> float:
    """How many of the model's units make one of the data's."""
    if not (of_data and of_model) or of_data.casefold() == of_model.casefold():
        return 1.0
    try:
        return relcore.parse_number(f"1 {of_data}", "time", of_model)
    except ModelError:
        raise ModelError(
            f"The data are in '{of_data}' and the model is in '{of_model}', which do not convert. "
            "Change the time unit under Model settings on the Design page, or the column's here."
        ) from None
