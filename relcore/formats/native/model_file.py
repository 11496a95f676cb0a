"""The model file: `relcore/1` as JSON."""

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, FileRow, FileTable, part_row
from relcore.formats.format import Format
from relcore.formats.graphs import attributes, node_link
from relcore.formats.native import document, unfinished
from relcore.formats.options import Options, mission_time_in
from relcore.formats.text import json_text
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.elements import SINK_FIELDS, Link, Node
from relcore.model.networks.network import NETWORK_FIELDS, Network
from relcore.model.trees.fault_tree import FaultTree
from relcore.notes import Note

_READING_OPTIONS = (
    "encoding",
    "format",
    "decimal",
    "sheet",
    "component_sheet",
    "top",
    "skip_bad_cells",
    "mission_time",
)


def _read(draft: FileDraft, text: str, options: Options) -> Model | None:
    content = json_text.parse(text, may_hold_nan=node_link.is_node_link)
    if not node_link.is_node_link(content):
        model = document.from_dict(with_mission_time(content, options))
        draft.notes += unfinished.notes(content)
        return model
    draft.format = "node-link"
    attributes.fill(draft, node_link.parse(content))
    return None


def with_mission_time(content: object, options: Options) -> object:
    """A document with the user's mission time, which a test's coverage may need to be valid."""
    if not isinstance(content, dict) or options.get("mission_time") is None:
        return content
    unit = checks.text(content.get("time_unit") or "", "time_unit")
    return content | {"mission_time": mission_time_in(unit, options)}


def _write(model: Model) -> tuple[str, list[Note]]:
    return json_text.dumps(document.to_dict(model)), []


def reopen(model: Model, options: Options, draft: FileDraft) -> bool:
    """If the options change a finished model, put it in the draft and return true.

    The importer then applies the options in the same way as for any other file.
    """
    # Open-PSA's reader takes `components` itself, as the model's second file.
    applied = (*_READING_OPTIONS, *["components"] * (draft.format == "open-psa"))
    changes = [
        name
        for name, value in options.items()
        if name not in applied and value not in (None, (), [], {})
    ]
    if not changes:
        return False
    if not isinstance(model, Network) or isinstance(model, FaultTree):
        kind = "a fault tree" if isinstance(model, FaultTree) else "a consecutive line"
        raise ModelError(f"The option '{changes[0]}' is for networks; this is {kind}.")
    keys = (*document.HEADING, "sources", "sinks", "require", *NETWORK_FIELDS)
    draft.native = True
    draft.settings = {key: getattr(model, key) for key in keys}
    shared = [
        part_row("", model.part(name).part_fields(), {"shared": name}) for name in model.components
    ]
    rows = [*map(_row, model.elements), *shared]
    draft.tables = [FileTable("model", ["life"], rows, from_graph=True)]
    return True


def _row(element: Node | Link) -> FileRow:
    by_role: dict[str, object] = {"shared": element.component}
    if isinstance(element, Node):
        by_role |= {"node": element.id, "vote": element.vote, "x": element.x, "y": element.y}
    else:
        direction = "forward" if element.directed else "both"
        by_role |= {
            "id": element.id,
            "from": element.start,
            "to": element.end,
            "direction": direction,
        }
    by_role = {role: value for role, value in by_role.items() if value is not None}
    of_node = {key: getattr(element, key, None) for key in ("subsystem", *SINK_FIELDS)}
    fields = element.part_fields() | {key: v for key, v in of_node.items() if v is not None}
    return part_row(element.place, fields, by_role)


FORMAT = Format(
    "json",
    "Model file (JSON)",
    (".json",),
    _read,
    r'\s*\{\s*["}]',
    _write,
    "application/json",
    is_lossless=True,
)
