"""A draft as the browser draws it: each node and link with its place, words and state."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashboard.editing import drafts, lives
from dashboard.editing.drafts import Draft, Entry
from dashboard.formatting import digits, escaping
from relcore import PART_FIELDS

Scene = dict[str, Any]

_MOST_CAPTIONS = 24
"""With more parts than this, their lives show only under the pointer."""


@dataclass(frozen=True)
class Shading:
    """A number for each part, by id, drawn as its colour. `title` heads the legend."""

    title: str
    values: Mapping[str, float]


class Overlay(NamedTuple):
    """Results shown on a drawing: a shading, and parts with a badge that the legend explains."""

    shading: Shading | None = None
    badged: Collection[str] = ()
    badge_title: str = "Single point of failure"


def scene(
    draft: Draft,
    positions: Mapping[str, tuple[float, float]],
    overlay: Overlay | None = None,
    *,
    highlight: Collection[str] = (),
    failed: Collection[str] = (),
) -> Scene:
    shading, badged, badge_title = overlay or Overlay()
    captioned = sum(map(drafts.can_fail, drafts.elements(draft))) <= _MOST_CAPTIONS
    items = {entry["id"]: _item(draft, entry, captioned) for entry in drafts.elements(draft)}
    for name, role in (("sources", "source"), ("sinks", "sink")):
        for node in draft[name]:
            items[node][role] = True
    for node in draft["nodes"]:
        items[node["id"]]["x"], items[node["id"]]["y"] = positions[node["id"]]
    states = {"lit": set(highlight), "failed": set(failed), "badged": set(badged)}
    for item in items.values():
        item |= {k: True for k, ids in states.items() if {item["id"], item.get("shared")} & ids}
        if highlight and not (item.get("lit") or item.get("failed")):
            item["faded"] = True
    return {
        "title": draft.get("name", ""),
        "file": escaping.file_name(draft.get("name", ""), "drawing"),
        "nodes": [items[node["id"]] for node in draft["nodes"]],
        "links": [items[link["id"]] for link in draft["links"]],
        "everySink": draft.get("require") == "all" and len(draft["sinks"]) > 1,
        "shading": shading and _shade(items.values(), shading, captioned),
        "badges": badge_title if any("badged" in i for i in items.values()) else None,
    }


def _item(draft: Draft, entry: Entry, captioned: bool) -> Entry:
    item = drafts.without(entry, *PART_FIELDS, "component")
    part = drafts.part_of(draft, entry)
    if not part:
        return item
    texts = drafts.field_texts(part)
    others = (f"{PART_FIELDS[key].label}: {text}" for key, text in texts.items() if key != "life")
    item |= {"part": True, "detail": "\n".join([texts["life"], *others])}
    if shared := entry.get("component"):
        return item | {"shared": shared, "caption": shared, "detail": f"{shared}: {item['detail']}"}
    if captioned:
        item["caption"] = lives.describe(part["life"], family=False)
    elif drafts.is_link(entry) and entry["id"] == f"{entry['from']}-{entry['to']}":
        # Its name only repeats those of its ends, so it is not shown.
        item["bare"] = True
    return item


def _shade(items: Collection[Entry], shading: Shading, captioned: bool) -> dict[str, str] | None:
    """Give the parts their levels, from 0 to 1, and return the legend."""
    values = {k: v for k, v in shading.values.items() if v is not None and not math.isnan(v)}
    finite = [value for value in values.values() if math.isfinite(value)]
    low, high = min([0.0, *finite]), max([0.0, *finite])
    shaded = [(item, values.get(item.get("shared") or item["id"])) for item in items]
    for item, value in shaded:
        if value is not None and item.get("part"):
            item["level"] = round(min(max((value - low) / (high - low or 1), 0), 1), 3)
            item["detail"] += f"\n{shading.title}: {digits.number(value)}"
            if captioned and "shared" not in item:
                item["caption"] = digits.number(value, digits=3)
    if not values:
        return None
    top = [digits.number(high, digits=3)] if high > low else []
    top += ["∞"] if math.inf in values.values() else []
    return {"title": shading.title, "low": digits.number(low, digits=3), "high": " or ".join(top)}
