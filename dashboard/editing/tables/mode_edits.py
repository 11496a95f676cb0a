"""The steps of `cell_edits` that add, name and remove the rows of failure modes."""

from collections.abc import Iterable, Mapping, Sequence

from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts
from dashboard.editing.draft.drafts import Draft
from dashboard.editing.parts import failure_modes, part_fields
from dashboard.editing.parts.part_fields import BOOLEANS
from dashboard.editing.tables import mode_cells, part_cells, rows
from dashboard.editing.tables.edit_result import (
    CellEditResult,
    check_can_have_life,
    column_of,
)
from dashboard.editing.tables.mode_cells import MODE
from dashboard.editing.tables.rows import BETA, CAUSE, SWITCHES, Row, text
from relcore import Life, ModelError, Part

_OF_MODE = "only the row of a failure mode has it."


def remove(draft: Draft, modes: Iterable[tuple[str, str]]) -> Draft:
    """Remove modes, each given by its node or link and its id. A part with none never fails."""
    for part, mode in modes:
        entry = next(entry for entry in drafts.elements(draft) if entry["id"] == part)
        if drafts.mode_ids(drafts.part_of(draft, entry)) == [mode]:
            draft = edits.set_life(draft, [part], None)
        elif drafts.can_fail(entry):
            draft = edits.reconcile(draft, failure_modes.remove(draft, [part], mode))
    return draft


def cells_of_mode(outcome: CellEditResult, name: str, cells: Row) -> Row:
    """Those of the cells that the row of a mode takes. The others are refused, unless empty."""
    own = {k: v for k, v in cells.items() if k in (MODE, *mode_cells.COLUMNS, CAUSE, BETA)}
    for column in cells.keys() - own.keys():
        cell = text(cells[column])
        is_empty = BOOLEANS.get(cell.casefold()) is False if column in SWITCHES else not cell
        if not is_empty or column == "Name":
            outcome.refused[name, column] = (
                "this is the row of a mode. Change it in the part's row."
            )
    return own


def add_modes(
    outcome: CellEditResult, table: str, added: Sequence[Row], edited: dict[str, Row]
) -> dict[str, Row]:
    """Add the modes that new rows name, and return the cells still to be set.

    A life that the part had becomes its first mode, unless its own row says to have modes instead.
    """
    cells_of: dict[str, Row] = {}
    for index, cells in enumerate(added):
        name, mode = text(cells.get("Name")), text(cells.get(MODE))
        if not mode or isinstance(outcome.added[index], ModelError):
            continue
        draft, is_replaced = outcome.draft, asks_for_modes(edited.get(name, {}))
        try:
            entry = next((entry for entry in draft[table] if entry["id"] == name), None)
            if entry is None:
                raise ModelError(f"'{name}' has no row in this table.")
            check_can_have_life(entry)
            life = _life_of_new_mode(cells, draft.get("time_unit", ""))
            if "life" in drafts.part_of(draft, entry) and is_replaced:
                draft = failure_modes.split(draft, [name], mode)
                cells = dict.fromkeys(mode_cells.COLUMNS, "") | cells
            elif drafts.can_fail(entry):
                draft = failure_modes.add(failure_modes.split(draft, [name]), [name], mode, life)
            else:
                draft = failure_modes.split(edits.set_life(draft, [name], life), [name], mode)
            outcome.draft = edits.reconcile(outcome.draft, draft)
        except ModelError as error:
            outcome.added[index] = error
            continue
        cells_of[rows.key(cells)] = drafts.without(cells, "Name", MODE, "From", "To")
    return cells_of


def asks_for_modes(cells: Row) -> bool:
    return text(cells.get("Distribution")).casefold() == part_cells.MODES


def _life_of_new_mode(cells: Row, unit: str) -> Life:
    columns = ("Distribution", *part_cells.PARAMETERS)
    typed = {column: text(cells[column]) for column in columns if text(cells.get(column))}
    mode, refused = mode_cells.changed({"id": text(cells[MODE])}, typed, unit)
    if "life" not in mode:
        raise ModelError(next(iter(refused.values()), "a failure mode needs a life."))
    return Life.from_dict(mode["life"])


def split_lives(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    """The name of a mode in a part's row makes its life that mode, with the row's other cells."""
    for entry in (entry for entry in outcome.draft[table] if entry["id"] in edited):
        name, cells = entry["id"], edited[entry["id"]]
        mode, own = text(cells.get(MODE)), {k: cells[k] for k in mode_cells.FIELDS if cells.get(k)}
        if mode or asks_for_modes(cells):
            with outcome.cell(name, MODE if mode else "Distribution"):
                check_can_have_life(entry)
                if not (fields := drafts.part_of(outcome.draft, entry)):
                    raise ModelError("it never fails. Give it a life first.")
                if "modes" in fields and mode:
                    raise ModelError(f"for one more mode, add a row with the name '{name}'.")
                if "life" in fields:
                    mode = mode or failure_modes.FIRST_NAME
                    split = failure_modes.split(outcome.draft, [name], mode)
                    outcome.draft, own = _with_own_cells(outcome, split, name, own), {}
        outcome.refused |= {(name, column): _OF_MODE for column in own}


def _with_own_cells(outcome: CellEditResult, draft: Draft, name: str, cells: Row) -> Draft:
    """The draft with the cells that only a mode has, for the part's one mode."""

    def change(part: Part) -> Part:
        (entry,), typed = part.to_dict()["modes"], {k: text(cell) for k, cell in cells.items()}
        entry, refused = mode_cells.changed(entry, typed, draft.get("time_unit", ""))
        outcome.refused |= {(name, column): reason for column, reason in refused.items()}
        return Part.from_dict(part.to_dict() | {"modes": [entry]})

    return edits.reconcile(draft, part_fields.change_parts(draft, [name], change))


def name_modes(outcome: CellEditResult, table: str, edited: Mapping[str, Row]) -> None:
    """With its name cleared, a part's only mode becomes its life."""
    modes = rows.mode_rows(outcome.draft, outcome.draft[table])
    for name, new in column_of(edited, MODE).items():
        if name in modes and new != modes[name][1]:
            part, old = modes[name]
            with outcome.cell(name, MODE):
                if new:
                    outcome.draft = failure_modes.rename(outcome.draft, [part], old, new)
                    outcome.renamed[name] = f"{part}/{new}"
                else:
                    outcome.draft = failure_modes.join(outcome.draft, [part], old)
