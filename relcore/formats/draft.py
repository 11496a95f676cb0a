"""What every reader returns: a file's content as tables, before any of it has a meaning."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import Any

from relcore.errors import ModelError
from relcore.formats.questions import Question, flag_of
from relcore.notes import Note, Severity
from relcore.wording import quoted_list


@dataclass(slots=True)
class FileRow:
    """`cells` are by heading, without the empty ones.

    `by_role` is by role, and holds what the format itself settles, such as the ends of an edge.
    """

    place: str
    cells: dict[str, Any]
    by_role: dict[str, Any] = field(default_factory=dict)


def part_row(place: str, fields: dict[str, Any], given: dict[str, Any]) -> FileRow:
    """The row of a part whose `fields` have their values already."""
    others = {key: value for key, value in fields.items() if key != "life"}
    return FileRow(place, {"life": fields["life"]} if fields else {}, given | {"fields": others})


@dataclass
class FileTable:
    """Rows of "links", "nodes" or "components", or of a "model", whose lives are settled.

    `roles` holds the reader's word on headings that do not explain themselves, and `decimal`
    the decimal mark that the format implies, if any. An `optional` table was found, not asked
    for: `optional` names it, and it is passed over if it has nothing to do with the network.
    A table `in_series` is a parts list with no links.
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
    """Filled in step by step, so that what was understood before a fault can still be shown.

    `settings` are the keys of the whole model. `aliases` are other names for nodes. A `native`
    draft was a model before, so nothing in it is a slip to be tidied or remarked on.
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
        """Most notes on a file are warnings: they say what was assumed or left out."""
        if (note := _note(text, code, severity, **details)) not in self.notes:
            self.notes.append(note)

    def resolve(self, names: Sequence[str], known: Container[str]) -> list[str]:
        """`names`, with an alias replaced by its node's name, and a note if that happens."""
        found = [name if name in known else self.aliases.get(name, name) for name in names]
        if taken := [f"{old} = {new}" for old, new in zip(names, found, strict=True) if old != new]:
            self.note(
                f"Nodes were found by their other names in the file: {quoted_list(taken)}.",
                "alias",
                "info",
            )
        return found


def question(text: str, code: str, option: str, flags: str = "", **details: Any) -> ModelError:
    """The error for a file that leaves something open, which the import option `option` settles.

    `details` are the `column` and `choices` of a `Question`.
    """
    return ModelError(_note(text, code, "question", option=option, flags=flags, **details))


def _note(text: str, code: str, severity: Severity, **details: Any) -> Note:
    if (option := details.get("option")) and not details.get("flags"):
        details["flags"] = flag_of(option)
    kind = Question if severity == "question" or "choices" in details else Note
    return kind(text, code, severity, **details)
