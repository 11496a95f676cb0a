"""The content of a file as tables of cells. A reader fills it, and the importer interprets it."""

from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Self

from relcore.errors import ModelError
from relcore.formats.questions import Question, flag_of
from relcore.notes import Note, Severity
from relcore.wording import format_count, quote, quoted_list

_MOST_LISTED = 6


class BadCell(Note):
    """The error in one cell of a table, or in one row. Its text begins with the place.

    Attributes
    ----------
    row : int
        The number of the row in the file, from 1. It is 0 in a graph file.
    column : str
        The heading. It is empty if the error is in the row as a whole.
    """

    row: int
    column: str

    def __new__(cls, text: str, *args: Any, row: int = 0, column: str = "", **details: Any) -> Self:
        note = super().__new__(cls, text, *args, **details)
        vars(note).update(row=row, column=column)
        return note

    def to_dict(self) -> dict[str, Any]:
        """The error as JSON values."""
        return super().to_dict() | {"row": self.row, "column": self.column}


@dataclass(slots=True)
class FileRow:
    """One row of a table. `place` names it in messages.

    `cells` has the non-empty cells by heading. `by_role` has the values whose meaning the format
    itself defines, such as the two ends of an edge. `unread` has the headings of its bad cells.
    """

    place: str
    cells: dict[str, Any]
    by_role: dict[str, Any] = field(default_factory=dict)
    number: int = 0
    unread: tuple[str, ...] = ()


def part_row(place: str, fields: dict[str, Any], by_role: dict[str, Any]) -> FileRow:
    """The row of a part whose `fields` are already complete values, as in a model file."""
    others = {key: value for key, value in fields.items() if key != "life"}
    return FileRow(
        place, {"life": fields["life"]} if "life" in fields else {}, by_role | {"fields": others}
    )


@dataclass
class FileTable:
    """Its `kind` is "links", "nodes", "components", "gates", "life data" or a saved "model".

    `roles` has the roles that the reader gives to columns without a meaningful heading. `decimal`
    is the decimal mark that the format implies, if any. `optional` is the name of a sheet that was
    found without being asked for; such a table is skipped if it is unrelated to the network. A
    table `in_series` is a parts list with no links.

    The rules for asking also look at what is not data: the `titles` and footnotes, the `totals`
    that were left out, and the `possible_totals` that are still among the rows.
    """

    kind: str
    headings: list[str]
    rows: list[FileRow]
    from_graph: bool = False
    decimal: str = ""
    roles: dict[str, str] = field(default_factory=dict)
    optional: str = ""
    in_series: bool = False
    has_header: bool = True
    titles: Sequence[str] = ()
    totals: Sequence[FileRow] = ()
    possible_totals: Sequence[FileRow] = ()
    invalid_cells: Mapping[str, str] = field(default_factory=dict)
    has_invalid_cells: bool = False


@dataclass
class FileDraft:
    """It is filled step by step, so that what was read before an error can still be shown.

    `settings` are the keys of the whole model, and `aliases` are alternative names of nodes. A
    `native` draft comes from a model that relcore saved, so it is not checked for typing mistakes.
    """

    format: str = ""
    encoding: str = ""
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    component_sheets: list[str] = field(default_factory=list)
    tables: list[FileTable] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)
    native: bool = False
    notes: list[Note] = field(default_factory=list)
    bad_cells: list[BadCell] = field(default_factory=list)

    def note(self, text: str, code: str, severity: Severity = "warning", **details: Any) -> None:
        """Add a note, once. Most are warnings, because they say what was assumed or left out."""
        if (note := _note(text, code, severity, **details)) not in self.notes:
            self.notes.append(note)

    @contextmanager
    def at_cell(self, row: FileRow, heading: str = "", part: str = "") -> Iterator[None]:
        """Report an error that is raised inside, and go on after the block."""
        try:
            yield
        except ModelError as error:
            self.report(error, row, heading, part)

    def report(self, error: ModelError, row: FileRow, heading: str = "", part: str = "") -> None:
        """Record the error of a cell, or of a row. A question is about more, so it is raised."""
        place = row.place + (f", column {quote(heading)}" if heading else "")
        place += f"{' of' if heading else ', part'} {quote(part)}" if part else ""
        note = error.at(place).note
        if isinstance(note, Question):
            raise ModelError(note) from None
        parts = [part] if part else []
        self.bad_cells.append(
            BadCell(note.text, note.code, "error", parts=parts, row=row.number, column=heading)
        )
        row.unread += (heading,)

    def check_cells(self, *, skip: bool | None, ending: str = "", can_skip: bool = True) -> None:
        """Raise one error that lists the bad cells, or warn of each if the user says to `skip`.

        `ending` says what skipping means, if it is more than that the cell is not used.
        """
        self.bad_cells.sort(key=lambda cell: cell.row)
        if skip and can_skip:
            for cell in self.bad_cells:
                usual = "The cell was not used." if cell.column else "relcore went on without it."
                text = f"{cell.text} {ending or usual}"
                self.notes.append(Note(text, "cell-skipped", "warning", parts=cell.parts))
        elif self.bad_cells:
            lines = [cell.text for cell in self.bad_cells[:_MOST_LISTED]]
            flags = "--skip-bad-cells goes on without them" if lines[1:] and can_skip else ""
            if more := len(self.bad_cells) - len(lines):
                lines.append(f"The file has {format_count(more, 'more error')}.")
            first = self.bad_cells[0]
            raise ModelError(
                "\n".join(lines),
                code=first.code,
                parts=first.parts,
                option="skip_bad_cells" if can_skip else None,
                flags=flags,
            )

    def resolve(self, names: Sequence[str], known: Container[str]) -> list[str]:
        """Replace each alias among `names` by the name of its node, with a note."""
        resolved = [name if name in known else self.aliases.get(name, name) for name in names]
        if replaced := [
            f"{old} = {new}" for old, new in zip(names, resolved, strict=True) if old != new
        ]:
            self.note(
                f"Nodes were found by their other names in the file: {quoted_list(replaced)}.",
                "alias",
                "info",
            )
        return resolved


def question(text: str, code: str, option: str, flags: str = "", **details: Any) -> ModelError:
    """The error for an ambiguous file, which the user resolves with the import option `option`.

    `details` are the `column` and `choices` of a `Question`.
    """
    return ModelError(_note(text, code, "question", option=option, flags=flags, **details))


def _note(text: str, code: str, severity: Severity, **details: Any) -> Note:
    if (option := details.get("option")) and not details.get("flags"):
        details["flags"] = flag_of(option)
    kind = Question if severity == "question" or "choices" in details else Note
    return kind(text, code, severity, **details)
