"""Questions about an ambiguous file, and the options that answer them."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from relcore.notes import Note, Severity

# Longer flags can only come from a damaged heading, so they are not shown.
_LONGEST_FLAGS = 400
_SINGULAR = {"columns": "column", "sources": "source", "sinks": "sink", "total_rows": "total_row"}


@dataclass(frozen=True)
class Choice:
    """One answer to a `Question`.

    Attributes
    ----------
    label : str
        The answer in a few words, as for a button.
    options : mapping
        The keyword options of `read` that give this answer.
    """

    label: str
    options: Mapping[str, Any]

    def applied_to(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options of a reading, with this answer added.

        Parameters
        ----------
        options : mapping

        Returns
        -------
        dict
        """
        merged = {**options, **self.options}
        if "columns" in self.options:
            new = self.options["columns"]
            earlier = (options.get("columns") or {}).items()
            # An earlier key such as "links:MTBF" would take precedence over the new key "MTBF".
            kept = {key: role for key, role in earlier if key.partition(":")[2] not in new}
            merged["columns"] = kept | new
        return merged

    @property
    def flags(self) -> str:
        """The same options for the command line."""
        words = []
        for name, value in self.options.items():
            flag = flag_of(name)
            if name == "directed":
                words.append(flag if value else "--undirected")
            elif isinstance(value, Mapping):
                words += [f"{flag} {_quoted(f'{key}={role}')}" for key, role in value.items()]
            else:
                values = value if isinstance(value, list | tuple) else [value]
                words += [f"{flag} {_quoted(str(item))}" for item in values]
        return " ".join(words)


class Question(Note):
    """A note on a file that comes with its possible answers.

    With the severity "question" there is no model until one is chosen. With "warning" the file
    was read as the text says, and the choices are there to confirm or correct that.

    Attributes
    ----------
    column : str
        The heading of the ambiguous column, if it is about one.
    choices : tuple of Choice
        Empty if the user must type the answer, such as the name of the source.
    """

    column: str
    choices: tuple[Choice, ...]

    def __new__(
        cls,
        text: str,
        code: str = "",
        severity: Severity = "question",
        *,
        column: str = "",
        choices: Iterable[Choice] = (),
        **details: Any,
    ) -> Self:
        choices = tuple(choices)
        if choices:
            details["option"] = details.get("option") or next(iter(choices[0].options))
            shown = (choice for choice in choices if len(choice.flags) <= _LONGEST_FLAGS)
            details["flags"] = "; ".join(f"{choice.flags}: {choice.label}" for choice in shown)
        note = super().__new__(cls, text, code, severity, **details)
        vars(note).update(column=column, choices=choices)
        return note

    def reworded(self, text: str) -> "Question":
        """The same question in other words.

        Parameters
        ----------
        text : str

        Returns
        -------
        Question
        """
        details: dict[str, Any] = vars(self) | {"text": text}
        return Question(**details)

    def to_dict(self) -> dict[str, Any]:
        """The question as JSON values."""
        choices = [
            {"label": choice.label, "options": dict(choice.options)} for choice in self.choices
        ]
        return super().to_dict() | {"column": self.column, "choices": choices}


def read_as(label: str, roles: Mapping[str, str]) -> Choice:
    """The answer that gives these columns these roles."""
    return Choice(label, {"columns": {heading: role.strip() for heading, role in roles.items()}})


def unused(heading: str) -> Choice:
    """The answer that a column is not to be used."""
    return read_as("do not use it", {heading: "ignore"})


def flag_of(option: str) -> str:
    return "--" + _SINGULAR.get(option, option).replace("_", "-")


def _quoted(word: str) -> str:
    """Double quotes work in every shell, unless the shell would expand the text inside them."""
    if re.fullmatch(r"[\w-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'
