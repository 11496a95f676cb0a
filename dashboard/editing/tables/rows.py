"""A draft as rows of cells."""

from collections.abc import Iterable, Iterator
from typing import Any

from dashboard.editing.draft import common_causes, drafts, lives, tree_drafts
from dashboard.editing.draft.drafts import Draft, Entry
from dashboard.editing.tables import mode_cells, part_cells
from dashboard.editing.tables.mode_cells import MODE
from relcore import SINK_FIELDS

Row = dict[str, Any]
"""By column. A cell that is not listed is empty."""

SWITCHES = ("One-way", "Source", "Sink")
OWN_COLUMNS = {
    "links": ("Name", "From", "To", "One-way"),
    "nodes": ("Name", "Source", "Sink", "Vote"),
}
CAUSE, BETA = "Common cause", "Beta factor"
SUBSYSTEM = "subsystem"
SINK_COLUMNS = {field.label: key for key, field in SINK_FIELDS.items()}
OPTIONAL_COLUMNS = (
    *(*part_cells.PARAMETERS, *part_cells.FIELDS, *mode_cells.FIELDS, CAUSE, BETA),
    *SINK_COLUMNS,
)
_AFTER_NAME = MODE, "Effect"
ROLES = {"Source": "sources", "Sink": "sinks"}


def rows(draft: Draft, table: str) -> list[Row]:
    """The rows of the "links" or the "nodes", each followed by a row for each of its modes.

    Of a tree, only the events have rows.
    """
    roles = {column: set(draft[role]) for column, role in ROLES.items()}
    causes, unit = cause_cells(draft), draft.get("time_unit", "")

    def rows_of(entry: Entry) -> Iterator[Row]:
        if table == "links":
            drawing_cells = {
                "From": entry["from"],
                "To": entry["to"],
                "One-way": "directed" in entry,
            }
        else:
            drawing_cells = {k: entry["id"] in names for k, names in roles.items()}
            drawing_cells["Vote"] = str(entry.get("vote", ""))
            drawing_cells |= {
                column: drafts.value_text(entry[k])
                for column, k in SINK_COLUMNS.items()
                if k in entry
            }
        fields = drafts.stated_fields(draft, entry)
        part = part_cells.cells(fields, unit)
        if "subsystem" in entry:
            part = {"Distribution": SUBSYSTEM}
        else:
            part |= causes.get(entry["id"], {})
        if "capacity" in entry:
            part[part_cells.CAPACITY] = drafts.value_text(entry["capacity"])
        yield {
            "Name": entry["id"],
            **drawing_cells,
            **part,
            "Shared part": entry.get("component", ""),
        }
        for mode in fields.get("modes", ()):
            row = {"Name": entry["id"], **mode_cells.cells(mode, unit)}
            yield row | causes.get(key(row), {})

    entries = (entry for entry in draft[table] if not tree_drafts.is_gate(entry))
    return [row for entry in entries for row in rows_of(entry)]


def key(row: Row) -> str:
    """The name by which edits refer to a row. For a failure mode it is NAME/MODE."""
    return "/".join(filter(None, (text(row.get("Name")), text(row.get(MODE)))))


def mode_rows(draft: Draft, entries: Iterable[Entry]) -> dict[str, tuple[str, str]]:
    """For the row of each failure mode of these nodes or links, their id and that of the mode."""
    return {
        f"{entry['id']}/{mode}": (entry["id"], mode)
        for entry in entries
        if "life" not in entry
        for mode in drafts.mode_ids(drafts.part_of(draft, entry))
    }


def cause_cells(draft: Draft) -> dict[str, Row]:
    """The common causes of each member on this sheet, with any beta factors that they have."""
    all_causes, cells = common_causes.all_causes(draft), {}
    for name, numbers in common_causes.on_sheet(draft, by_mode=True).items():
        causes = [all_causes[number].entry for number in numbers]
        cells[name] = {CAUSE: "; ".join(cause["id"] for cause in causes)}
        if betas := [lives.number_text(cause["beta"]) for cause in causes if "beta" in cause]:
            cells[name][BETA] = "; ".join(betas)
    return cells


def columns(table: str, wanted: Iterable[str] = (MODE, *OPTIONAL_COLUMNS)) -> tuple[str, ...]:
    """A table's columns, with those of the optional ones that are `wanted`."""
    chosen = set(wanted)
    first = [column for column in _AFTER_NAME if column in chosen]
    name, *of_drawing = OWN_COLUMNS[table]
    of_drawing += [column for column in SINK_COLUMNS if column in chosen and table == "nodes"]
    chosen -= {*first, *SINK_COLUMNS}
    optional = (column for column in OPTIONAL_COLUMNS if column in chosen)
    return (name, *first, *of_drawing, "Distribution", *optional, "Shared part")


def applicable_columns(draft: Draft, names: Iterable[str]) -> tuple[str, ...]:
    """Those of these columns that this kind of model has."""
    of_networks = (*ROLES, *SINK_COLUMNS, "Vote", "Shared part", part_cells.CAPACITY)
    absent = of_networks if tree_drafts.is_tree(draft) else ()
    return tuple(name for name in names if name not in absent)


def text(cell: object) -> str:
    return "" if cell is None else str(cell).strip()
