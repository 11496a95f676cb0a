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


class PartLocation(NamedTuple):
    sheet: str
    id: str


def part_locations(draft: Draft) -> dict[str, PartLocation]:
    """One node or link for each part, by the name to show."""
    locations: dict[str, PartLocation] = {}
    for name, sheet in sorted(drafts.sheets(draft).items()):
        for entry in filter(drafts.can_fail, drafts.elements(sheet)):
            label = f"{entry['id']} (in {name})" if name else entry["id"]
            locations.setdefault(entry.get("component") or label, PartLocation(name, entry["id"]))
    return locations


def assign(draft: Draft, chosen: Collection[PartLocation], life: Life, *, as_repair: bool) -> Draft:
    for sheet in dict.fromkeys(location.sheet for location in chosen):
        before, ids = drafts.opened(draft, sheet), {p.id for p in chosen if p.sheet == sheet}
        if as_repair:
            after = change_parts(before, ids, lambda part: replace(part, repair=life))
        else:
            after = edits.set_life(before, ids, life)
        draft = drafts.opened(edits.reconcile(before, after), MAIN)
    return draft


def time_factor(data_unit: str, model_unit: str) -> float:
    """How many of the model's units make one of the data's."""
    if not (data_unit and model_unit) or data_unit.casefold() == model_unit.casefold():
        return 1.0
    try:
        return relcore.parse_number(f"1 {data_unit}", "time", model_unit)
    except ModelError:
        raise ModelError(
            f"The data are in '{data_unit}' and the model is in '{model_unit}', which do not "
            "convert. Change the time unit under Model settings on the Design page, or change the "
            "column's unit here."
        ) from None
