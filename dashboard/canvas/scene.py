"""A draft as the browser draws it: each node and link with its position, text and state."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from dashboard.computing.outage import Outage
from dashboard.editing.diagram import mistakes, text_notes, wrapped_rows
from dashboard.editing.draft import common_causes, drafts, lives, sinks
from dashboard.editing.draft.drafts import Draft, Entry, without
from dashboard.formatting import digits, escaping
from relcore import PART_FIELDS, SINK_FIELDS, format_count

Scene = dict[str, Any]

_BADGE_TITLE = "Single point of failure"
_MAX_CAPTIONS = 24
"""With more parts than this, their lives are shown only in tooltips."""
_MAX_MODES = 12
_WIDEST_LINEAR_RATIO = 30


@dataclass(frozen=True)
class Shading:
    """A number for each part or sink, by id, drawn as its colour. `title` heads the legend.

    With `may_be_logarithmic`, values that differ by a large factor get a logarithmic scale.
    """

    title: str
    values: Mapping[str, float]
    may_be_logarithmic: bool = False


class Overlay(NamedTuple):
    """Results shown on a drawing: a shading, and a badge on each single point of failure.

    A fault tree also shows the cut set that is `lit`, and its gates' and events' `probabilities`.
    The editor of a network also shows the `outage` that the user is trying.
    """

    shading: Shading | None = None
    badged: Collection[str] = ()
    lit: Collection[str] = ()
    probabilities: Shading | None = None
    outage: Outage | None = None


def scene(
    draft: Draft,
    positions: Mapping[str, tuple[float, float]],
    overlay: Overlay | None = None,
    *,
    highlight: Collection[str] = (),
    failed: Collection[str] = (),
    figures: Mapping[str, str] | None = None,
    prefix: str = "",
) -> Scene:
    """`figures` are the captions of subsystems' blocks. `prefix` starts the parts' full names."""
    shading, badged, *_ = overlay or Overlay()
    captioned = sum(map(drafts.can_fail, drafts.elements(draft))) <= _MAX_CAPTIONS
    items = {entry["id"]: _item(draft, entry, captioned) for entry in drafts.elements(draft)}
    for entry in drafts.elements(draft):
        _mark_flow_fields(draft, entry, items[entry["id"]])
    for name, role in (("sources", "source"), ("sinks", "sink")):
        for node in draft[name]:
            items[node][role] = True
    for node in draft["nodes"]:
        items[node["id"]]["x"], items[node["id"]]["y"] = positions[node["id"]]
    placed = draft | {"nodes": [items[node["id"]] for node in draft["nodes"]]}
    for name in wrapped_rows.rows_of(placed).returns:
        items[name]["returns"] = True
    for name, figure in (figures or {}).items():
        items[name] |= {"caption": figure, "detail": f"{items[name]['detail']}\n{figure}"}
    for name in drafts.off_path(draft):
        detail = f"{items[name]['detail']}\nOn no path from a source to a sink"
        items[name] |= {"stray": True, "detail": detail}
    causes = _mark_causes(draft, items, shading, prefix)
    states = {"lit": set(highlight), "failed": set(failed), "badged": set(badged)}
    for item in items.values():
        names = {prefix + item["id"], item.get("shared")}
        item |= {state: True for state, ids in states.items() if names & ids}
        if "subsystem" in item and any(k.startswith(f"{prefix}{item['id']}/") for k in badged):
            item["badged"] = True
        if highlight and not (item.get("lit") or item.get("failed")):
            item["faded"] = True
    title = ": ".join(filter(None, [draft.get("name"), draft.get("opened")]))
    notes, has_demand = text_notes.on_sheet(draft), bool(sinks.demanding(draft))
    return {
        "title": title,
        "file": escaping.file_name(title, "drawing"),
        "notes": [without(note, "subsystem") | {"id": k} for k, note in notes.items()],
        "causes": causes,
        "nodes": placed["nodes"],
        "links": [items[link["id"]] for link in draft["links"]],
        "everySink": draft.get("require") == "all" and len(draft["sinks"]) > 1 and not has_demand,
        "hasDemand": has_demand,
        "shading": shading and _shade(items.values(), shading, captioned, prefix),
        "badges": _BADGE_TITLE if any("badged" in i for i in items.values()) else None,
    }


def mistake_marks(draft: Draft) -> list[Entry]:
    """The "mistakes" of a scene that is being edited."""
    return [mistake._asdict() for mistake in mistakes.on_sheet(draft)]


def _item(draft: Draft, entry: Entry, captioned: bool) -> Entry:
    item = without(entry, *PART_FIELDS, *SINK_FIELDS, "component")
    if kind := entry.get("subsystem"):
        return item | {"part": True, "caption": kind, "detail": f"A copy of {kind}"}
    part = drafts.part_of(draft, entry)
    if not part:
        return item
    time_unit = draft.get("time_unit", "")
    item |= {"part": True, "detail": "\n".join(_details(part, time_unit))} | _marks(part)
    if "placeholder" in entry:
        item["detail"] += "\nThis life is a placeholder"
    if shared := entry.get("component"):
        return item | {"shared": shared, "caption": shared, "detail": f"{shared}: {item['detail']}"}
    if captioned and "modes" in part:
        item["caption"] = format_count(len(part["modes"]), "mode")
    elif captioned:
        item["caption"] = lives.describe(
            part["life"], time_unit, family=False, text=lives.label_text
        )
    elif drafts.is_link(entry) and entry["id"] == f"{entry['from']}-{entry['to']}":
        # Its name only repeats those of its ends, so it is not shown.
        item["bare"] = True
    return item


def _details(part: Entry, time_unit: str) -> list[str]:
    """The lines of a part's tooltip: its life or its modes, and then its other fields."""
    if modes := part.get("modes"):
        lines = [
            f"{mode['id']}: {drafts.mode_text(mode, time_unit)}" for mode in modes[:_MAX_MODES]
        ]
        if others := modes[_MAX_MODES:]:
            lines.append(f"and {format_count(len(others), 'more mode')}")
    else:
        lines = [lives.describe(part["life"], time_unit)]
    if len(part) == 1:
        return lines
    texts = drafts.field_texts(without(part, "life", "modes", "capacity"), time_unit)
    return lines + [f"{PART_FIELDS[key].label}: {text}" for key, text in texts.items()]


def _marks(part: Entry) -> Entry:
    """What is drawn around a part's box: its count, spares, failure modes and maintenance."""
    stated = set(part).union(*part.get("modes", ()))
    marks: Entry = {
        key: True for key in ("repair", "test", "modes", "maintenance") if key in stated
    }
    if (count := part.get("count", 1)) > 1:
        marks["units"] = f"{part.get('needed', count):,} of {count:,}"
    if spares := part.get("spares"):
        kinds = {spare.standby_type for spare in PART_FIELDS["spares"].read(spares)}
        noun = f"{kinds.pop()} spare" if len(kinds) == 1 else "spare"
        marks["spares"] = format_count(len(spares), noun) if len(spares) > 1 else noun
    return marks


def _mark_flow_fields(draft: Draft, entry: Entry, item: Entry) -> None:
    """Write the capacity and the demand on an item, and them and the customers in its tooltip."""
    part, unit, lines = drafts.part_of(draft, entry) or entry, draft.get("flow_unit", ""), []
    if (capacity := entry.get("capacity", part.get("capacity"))) is not None:
        count, needed = part.get("count", 1), part.get("needed", 1)
        text = f"{count:,} × " * (count > 1) + digits.flow(capacity, unit)
        item["capacity"] = text + f", {needed:,} needed" * (needed > 1)
        lines.append(f"Capacity: {text}")
    if "demand" in entry:
        item["demand"] = f"needs {digits.flow(entry['demand'], unit)}"
        lines.append(f"Demand: {digits.flow(entry['demand'], unit)}")
    if "customers" in entry:
        lines.append(f"Customers: {digits.number(entry['customers'], 15)}")
    if lines:
        item["detail"] = "\n".join(filter(None, [item.get("detail"), *lines]))


def _mark_causes(
    draft: Draft, items: Mapping[str, Entry], shading: Shading | None, prefix: str
) -> list[Entry]:
    """Give members the marks of their common causes, and return the legend.

    A common cause has no box to shade but is often the most important, so the legend has its value.
    """
    shown: dict[int, Entry] = {}
    causes = common_causes.all_causes(draft)
    for name, places in common_causes.on_sheet(draft).items():
        for place in places if name in items else ():
            text = common_causes.describe(causes[place].entry)
            value = shading.values.get(prefix + causes[place].entry["id"]) if shading else None
            figure = "" if value is None else f": {digits.number(value, digits=3)}"
            mark = {"number": place + 1, "letter": common_causes.letter_of(causes[place].entry)}
            shown[place] = mark | {"text": text + figure}
            items[name].setdefault("causes", []).append(mark)
            items[name]["detail"] += f"\nCommon cause: {text}"
    return [shown[place] for place in sorted(shown)]


def _shade(
    items: Collection[Entry], shading: Shading, captioned: bool, prefix: str
) -> dict[str, str] | None:
    """Give the parts or sinks their levels, from 0 to 1, and return the legend.

    A level shows the magnitude of a value and not its sign, so zero is always the palest shade.
    """
    values = {k: v for k, v in shading.values.items() if v is not None and not math.isnan(v)}
    finite = [value for value in values.values() if math.isfinite(value)]
    high = max(map(abs, finite), default=0.0)
    least = min(filter(None, map(abs, finite)), default=0.0)
    is_logarithmic = shading.may_be_logarithmic and high > _WIDEST_LINEAR_RATIO * least
    low = 10.0 ** math.floor(math.log10(least)) if is_logarithmic else 0.0

    def level(size: float) -> float:
        if is_logarithmic:
            return math.log(max(size, low) / low) / math.log(high / low)
        return size / (high or 1)

    for item in items:
        value = values.get(item.get("shared", ""), values.get(prefix + item["id"]))
        if value is not None and (item.get("part") or item.get("sink")):
            item["level"] = round(min(level(abs(value)), 1), 3)
            line = f"{shading.title}: {digits.number(value)}"
            item["detail"] = "\n".join(filter(None, [item.get("detail"), line]))
            if (captioned or item.get("sink")) and "shared" not in item:
                item["caption"] = digits.number(value, digits=3)
    if not values:
        return None
    top = ["±" * (min(finite) < 0) + digits.number(high, digits=3)] if high else []
    top += ["∞"] if math.inf in values.values() else []
    title = shading.title + ", log scale" * is_logarithmic
    return {"title": title, "low": digits.number(low), "high": " or ".join(top)}
