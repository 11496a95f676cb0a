"""The content of a file as tables of cells. A reader fills it, and the importer interprets it."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import Any

from relcore.errors import ModelError
from relcore.formats.questions import Question, flag_of
from relcore.notes import Note, Severity
from relcore.wording import quoted_list


@dataclass(slots=True)
class FileRow:
    """One row of a table. `place` names it in messages.

    `cells` has the non-empty cells by heading. `by_role` has the values whose meaning the format
    itself defines, such as the two ends of an edge.
    """

    place: str
    cells: dict[str, Any]
    by_role: dict[str, Any] = field(default_factory=dict)


def part_row(place: str, fields: dict[str, Any], by_role: dict[str, Any]) -> FileRow:
    """The row of a part whose `fields` are already complete values, as in a model file."""
    others = {key: value for key, value in fields.items() if key != "life"}
    return FileRow(place, {"life": fields["life"]} if fields else {}, by_role | {"fields": others})


@dataclass
class FileTable:
    """A table of the `kind` "links", "nodes" or "components", or "model" for rows of a saved model.

    `roles` has the roles that the reader gives to columns without a meaningful heading. `decimal`
    is the decimal mark that the format implies, if any. `optional` is the name of a sheet that was
    found without being asked for; such a table is skipped if it is unrelated to the network. A
    table `in_series` is a parts list with no links.
    """

    kind: str
    headings: list[str]
    rows: list[FileRow]
    from_graph: bool = False
    decimal: str = ""
    roles: dict[str, str] = field(default_factory=dict)
    optional: str = ""
    in_series: bool = False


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

    def note(self, text: str, code: str, severity: Severity = "warning", **details: Any) -> None:
        """Add a note, once. Most are warnings, because they say what was assumed or left out."""
        if (note := _note(text, code, severity, **details)) not in self.notes:
            self.notes.append(note)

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
