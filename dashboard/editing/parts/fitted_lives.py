"""Give a fitted life, or repair time, to parts and failure modes on any sheet of a draft."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import relcore
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import MAIN, Draft
from dashboard.editing.parts import failure_modes
from dashboard.editing.parts.part_fields import change_parts
from relcore import Life, ModelError, Part


class PartLocation(NamedTuple):
    sheet: str
    id: str
    mode: str = ""


def part_locations(draft: Draft) -> dict[str, PartLocation]:
    """One node or link for each part, followed by its failure modes, by the name to show."""
    locations: dict[str, PartLocation] = {}
    for name, sheet in sorted(drafts.sheets(draft).items()):
        for entry in filter(drafts.can_fail, drafts.elements(sheet)):
            place = f" (in {name})" if name and "component" not in entry else ""
            for mode in ("", *drafts.mode_ids(drafts.part_of(draft, entry))):
                label = (entry.get("component") or entry["id"]) + (mode and f"/{mode}") + place
                locations.setdefault(label, PartLocation(name, entry["id"], mode))
    return locations


def assign(draft: Draft, chosen: Collection[PartLocation], life: Life, *, as_repair: bool) -> Draft:
    def given(mode: str, part: Part) -> Part:
        if not mode:
            return replace(part, repair=life)
        return failure_modes.with_values(part, mode, **{"repair" if as_repair else "life": life})

    for sheet in dict.fromkeys(location.sheet for location in chosen):
        before = after = drafts.opened(draft, sheet)
        for mode in dict.fromkeys(p.mode for p in chosen if p.sheet == sheet):
            ids = {p.id for p in chosen if (p.sheet, p.mode) == (sheet, mode)}
            if mode or as_repair:
                after = change_parts(after, ids, partial(given, mode))
            else:
                after = edits.set_life(after, ids, life)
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
