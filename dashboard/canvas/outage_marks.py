"""The marks of a scene while parts are out of service: what gets through, and what limits it."""

from dashboard.canvas.scene import Scene
from dashboard.computing.outage import Outage
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.formatting import digits
from dashboard.state.out_of_service import unit_count
from relcore import FlowState, Part

_MEANINGS = {"failed": "Out of service", "lit": "Bottleneck: it runs at full capacity"}


def marked(scene: Scene, draft: Draft, outage: Outage, prefix: str) -> Scene:
    """The scene of one sheet, whose parts' full names begin with `prefix`, with the marks."""
    nodes, links = ([dict(item) for item in scene[key]] for key in ("nodes", "links"))
    items = {prefix + item["id"]: item for item in (*nodes, *links)}
    for entry in drafts.elements(draft):
        items[prefix + entry["id"]] |= _unit_marks(draft, entry, outage, prefix)
    state, badges = outage.state, None
    if state is not None:
        if state.demand is None:
            _fade_unreached(nodes, links, state, prefix)
        else:
            _mark_flows(items, state)
        badges = _mark_sinks(items, state)
    return scene | {
        "nodes": nodes,
        "links": links,
        "badges": badges,
        "meanings": _MEANINGS,
        "outage": {"text": outage.summary, "isEmpty": not outage.units, "works": outage.works},
        "title": ". ".join(filter(None, [scene["title"], outage.summary])),
    }


def _unit_marks(draft: Draft, entry: Entry, outage: Outage, prefix: str) -> Entry:
    """`out` says that some of it is out of service, and `failed` that too little is left."""
    name = entry.get("component", prefix + entry["id"])
    if out := outage.units.get(name, 0):
        count, part = unit_count(draft, entry), drafts.part_of(draft, entry)
        marks = {
            "out": True,
            "failed": count - out < (Part.from_dict(part).units_needed if part else 1),
        }
        return marks | ({"caption": f"{out:,} of {count:,} out of service"} if count > 1 else {})
    if "subsystem" in entry and any(other.startswith(f"{name}/") for other in outage.units):
        return {"out": True, "caption": "partly out of service"}
    return {}


def _fade_unreached(nodes: list[Entry], links: list[Entry], state: FlowState, prefix: str) -> None:
    reached = {name.removeprefix(prefix) for name in state.reached if name.startswith(prefix)}
    for node in nodes:
        node["faded"] = node["id"] not in reached and not (node.get("failed") or node.get("sink"))
    for link in links:
        link["faded"] = not (link.get("failed") or {link["from"], link["to"]} <= reached)


def _mark_flows(items: dict[str, Entry], state: FlowState) -> None:
    bottleneck, unit = set(state.bottleneck), state.flow_unit
    for element in state.elements:
        if (item := items.get(element.id)) is None or item.get("failed"):
            continue
        carried = digits.flow(element.flow, unit, of=element.capacity)
        item["detail"] = "\n".join(filter(None, [item.get("detail"), f"Carries {carried}"]))
        if "capacity" in item:
            item["capacity"] = carried
        elif item.get("part") and element.flow and "units" not in item:
            item["capacity"] = f"carries {carried}"
        item |= {
            "flow": round(element.flow / (state.demand or 1), 3),
            "backwards": element.backwards,
            "lit": element.id in bottleneck,
            "faded": not (element.flow or item.get("sink")),
        }


def _mark_sinks(items: dict[str, Entry], state: FlowState) -> str | None:
    """Say what each sink receives, and return the legend of the badges on those that lack it."""
    for sink in state.sinks:
        if (item := items.get(sink.id)) is None:
            continue
        if sink.flow is not None and sink.demand is not None:
            item["demand"] = digits.flow(sink.flow, state.flow_unit, of=sink.demand)
            item["badged"] = sink.flow < sink.demand
        elif state.demand is None:
            item |= {"demand": "fed" if sink.reached else "not fed", "badged": not sink.reached}
    if not any(item.get("badged") for item in items.values()):
        return None
    return "Not fed" if state.demand is None else "Gets less than its demand"
