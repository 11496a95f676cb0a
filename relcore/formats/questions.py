"""Questions about an ambiguous file, and the options that answer them."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from relcore.notes import Note, Severity
from relcore.wording import quoted_list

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
    is_suggested : bool
        False for a role that is offered only because the column's values could have it.
    sorts_values : bool
        Whether it is one of the answers that the question's `sorting` can give.
    """

    label: str
    options: Mapping[str, Any]
    is_suggested: bool = True
    sorts_values: bool = False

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


@dataclass(frozen=True)
class Sorting:
    """A way to answer a `Question` by sorting the values of its column into groups.

    Attributes
    ----------
    column : str
    values : tuple of str
        The distinct values. "(empty)" stands for the empty cells.
    groups : mapping of str to str
        By role, what it means that a value is in the group, such as "failures".
    others : str
        What the values in no group mean.
    known : mapping of str to sequence of str
        By role, the values that relcore knows to be in that group.
    """

    column: str
    values: tuple[str, ...]
    groups: Mapping[str, str]
    others: str
    known: Mapping[str, Sequence[str]] = field(default_factory=dict)
    _role_of_others: str = "ignore"

    def choice(self, groups: Mapping[str, Sequence[str]]) -> Choice:
        """The answer that puts these values into these groups.

        Parameters
        ----------
        groups : mapping of str to sequence of str
            The values by role.

        Returns
        -------
        Choice

        Examples
        --------
        >>> import relcore
        >>> table = b"Hours,Reason\\n410,leak\\n520,planned\\n900,crack"
        >>> sorting = relcore.read_life_data(table).question.sorting
        >>> answer = sorting.choice({"failed": ["leak", "crack"]})
        >>> relcore.read_life_data(table, **answer.options).parts
        {'': LifeData(failures=[410.0, 900.0], suspensions=[520.0])}
        """
        filled = {role: values for role, values in groups.items() if values}
        role = "; ".join(f"{role} if {'|'.join(values)}" for role, values in filled.items())
        label = "; ".join(
            f"{self.groups[r]}: {quoted_list(values)}" for r, values in filled.items()
        )
        options = {"columns": {self.column: role or self._role_of_others}}
        return Choice(label or f"all are {self.others}", options, sorts_values=True)

    def _simple_choices(self) -> list[Choice]:
        """The answers that put one value, or all but one, into the first group."""
        role, values = next(iter(self.groups)), self.values
        subsets: list[tuple[str, ...]] = [(value,) for value in values]
        subsets += [tuple(other for other in values if other != value) for value in values]
        return [self.choice({role: subset}) for subset in dict.fromkeys(subsets) if subset]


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
    sorting : Sorting or None
        For a column with few distinct values, a way to say what each of them means.
    """

    column: str
    choices: tuple[Choice, ...]
    sorting: Sorting | None

    def __new__(
        cls,
        text: str,
        code: str = "",
        severity: Severity = "question",
        *,
        column: str = "",
        choices: Iterable[Choice] = (),
        sorting: Sorting | None = None,
        **details: Any,
    ) -> Self:
        choices = tuple(choices)
        if choices:
            details["option"] = details.get("option") or next(iter(choices[0].options))
            details["flags"] = _flags(column, choices, sorting, is_brief=severity != "question")
        note = super().__new__(cls, text, code, severity, **details)
        vars(note).update(column=column, choices=choices, sorting=sorting)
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
            {"label": c.label, "options": dict(c.options), "is_suggested": c.is_suggested}
            for c in self.choices
        ]
        details: dict[str, Any] = {"column": self.column, "choices": choices}
        if self.sorting:
            details["sorting"] = {
                "values": list(self.sorting.values),
                "groups": dict(self.sorting.groups),
                "others": self.sorting.others,
            }
        return super().to_dict() | details


def _flags(
    column: str, choices: Sequence[Choice], sorting: Sorting | None, *, is_brief: bool
) -> str:
    """The suggested answers for the command line, and the pattern of the others."""
    answers = [(choice.flags, choice.label) for choice in choices if choice.is_suggested]
    if sorting and not is_brief:
        role, label = next(iter(sorting.groups.items()))
        answers.append((read_as("", {column: f"{role} if A|B"}).flags, f"A and B are {label}"))
    others = (choice for choice in choices if not (choice.is_suggested or choice.sorts_values))
    if roles := [choice.options["columns"][column] for choice in others]:
        # Of a role with several units, the first is enough as an example.
        examples = {role.partition(" ")[0]: role for role in reversed(roles)}
        listed = "" if is_brief else f", such as {', '.join(reversed(examples.values()))}"
        answers.append((read_as("", {column: "ROLE"}).flags, f"another role{listed}"))
    return "; ".join(
        flags if flags.partition(" ")[2] == _quoted(label) else f"{flags}: {label}"
        for flags, label in answers
        if len(flags) <= _LONGEST_FLAGS
    )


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
