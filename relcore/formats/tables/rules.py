"""Decide when to ask about a table. The rules run in order, and the first question stops them.

A column is used if its heading is in the vocabulary and its values fit. The rules deal with the
rest. They ask if two columns could fill one role, if two facts conflict, or if the layout could
mean something else. They warn of any other column that holds numbers, dates or categories. Only
names and free text are passed over with a plain note.

A rule gives only its likeliest answers. Every other role that the values could have is added here.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.questions import Choice, Question, read_as, unused
from relcore.formats.tables.cells import HEADER_WITHIN
from relcore.formats.tables.layout import Layout, Rule
from relcore.formats.text import lexicon
from relcore.formats.text.decoding import control_character_in
from relcore.formats.text.headings import unit_in
from relcore.formats.text.spelling import words_in
from relcore.formats.text.units import Unit
from relcore.formats.text.vocabulary import Meaning
from relcore.notes import Severity
from relcore.wording import quote, quoted_list

MOST_SUGGESTED = 4
_MOST_SORTED = 60
_RATE_UNIT = re.compile(r"\bFITs?\b|(?i:\bfpmh\b|\bper (?:(?:million|1[0-9e^,⁶⁹]+) ?h\w*|year))")
_MULTIPLE = re.compile(r"(?i)\bin (thousand|million)s\b")
_SCALED_UNITS = {
    "rate": ("per 1000 h", "per 100 years", "per 1000 years", "% per year", "per km per year"),
    "time": ("thousand h", "million h"),
}


def apply_rules(layout: Layout, draft: FileDraft) -> None:
    """Raise the first question about a table, or else add the warnings to the draft."""
    rules: Sequence[Rule] = (*layout.vocabulary.rules, _unknown_units, _units_in_titles, _unused)
    warnings = []
    for rule in rules:
        for found in rule(layout):
            if found.severity == "question":
                raise ModelError(with_every_answer(found, layout))
            layout.reported.add(found.column)
            warnings.append(with_every_answer(found, layout))
    draft.notes += [warning for warning in warnings if warning not in draft.notes]
    if names := layout.unexplained():
        table = layout.table
        what = f"{table.kind[:-1].capitalize()} attributes" if table.from_graph else "Columns"
        draft.note(f"{what} not used: {', '.join(map(quote, names))}.", "columns-unused", "info")
    _check_cells(layout, draft)


def ask(
    heading: str, text: str, code: str, choices: Iterable[Choice], *, must_ask: bool = True
) -> Question:
    """A question about a column, or a warning if the file can be opened without an answer."""
    severity: Severity = "question" if must_ask else "warning"
    return Question(text, code, severity, column=heading, choices=choices)


def holds(layout: Layout, heading: str) -> str:
    return f"{quote(heading)} holds {quoted_list(layout.contents[heading].texts)}"


def with_every_answer(question: Question, layout: Layout) -> Question:
    """Add the other roles that the column's values could have, and a way to sort those values."""
    if (heading := question.column) not in layout.contents or heading in layout.set_by_user:
        return question
    content, vocabulary = layout.contents[heading], layout.vocabulary
    roles = [role for role, offer in vocabulary.offers.items() if offer.fits(content)]
    # A unit in the heading leaves only the roles of its quantity.
    quantities = vocabulary.quantities
    with_unit = [r for r in roles if unit_in(heading, quantities.get(r, ""), strict=True).text]
    others = [choice for role in with_unit or roles for choice in layout.answers(heading, role)]
    is_coded = content.is_within(-1, 3) and content.is_whole
    is_sortable = content.varies and (is_coded or not (content.has_amounts or content.is_dated))
    sorting = question.sorting
    if not sorting and is_sortable and len(content.texts) <= _MOST_SORTED:
        sorting = vocabulary.sorting(layout, heading)
        others += sorting._simple_choices() if len(sorting.values) <= MOST_SUGGESTED else []
    offered = {choice.options.get("columns", {}).get(heading) for choice in question.choices}
    others = [
        replace(choice, is_suggested=False)
        for choice in others
        if choice.options["columns"][heading] not in offered
    ]
    # The answer that leaves the column out stays the last.
    last = [choice for choice in question.choices[-1:] if choice.options == unused(heading).options]
    choices = [*(choice for choice in question.choices if choice not in last), *others, *last]
    details: dict[str, Any] = vars(question) | {"choices": choices, "sorting": sorting}
    return Question(**details)


def rival_columns(layout: Layout, purposes: Iterable[Sequence[str]]) -> Iterator[Question]:
    """Ask if several columns have roles of which only one can be used, unless they agree."""
    for roles in purposes:
        candidates = sorted(layout.headings(*roles), key=lambda h: layout.meanings[h].rank)
        stated = [heading for heading in candidates if heading in layout.set_by_user]
        rivals = stated or [h for h in candidates if layout.contents[h].cells] or candidates[:1]
        rivals[1:] = [other for other in rivals[1:] if not _repeats(layout, other, rivals[0])]
        if rivals[1:]:
            choices = [
                read_as(f"use {quote(one)}", {other: "ignore" for other in rivals if other != one})
                for one in rivals[:MOST_SUGGESTED]
            ]
            text = f"{quoted_list(rivals)} could each be the {roles[0]!r} column. Which is it?"
            code = "rival-columns" if roles[1:] else "two-columns"
            yield Question(text, code, column=rivals[1], choices=choices)
        layout.meanings |= {h: Meaning() for h in candidates if h not in rivals}


def _repeats(layout: Layout, heading: str, first: str) -> bool:
    """Whether a column says nothing that the `first` does not."""
    one, other = layout.meanings[heading], layout.meanings[first]
    return (one.role, one.unit_text) == (other.role, other.unit_text) and all(
        row.cells.get(heading, row.cells.get(first)) == row.cells.get(first)
        for row in layout.table.rows
    )


def _unknown_units(layout: Layout) -> Iterator[Question]:
    for heading, meaning in layout.meanings.items():
        if meaning.unit is None and (quantity := layout.vocabulary.quantities.get(meaning.role)):
            choices = layout.answers(heading, meaning.role)
            choices += [
                read_as(unit, {heading: f"{meaning.role} {unit}"})
                for unit in _SCALED_UNITS.get(quantity, ())
            ]
        elif meaning.unit is None and meaning.role != "ignore":
            choices = [read_as("a plain number", {heading: f"{meaning.role} as given"})]
        else:
            continue
        text = f"The unit of column {quote(heading)} is not one that relcore knows. Name it."
        yield ask(heading, text, "unit-unknown", [*choices, unused(heading)])


def _units_in_titles(layout: Layout) -> Iterator[Question]:
    """A title or a footnote may give a column's unit. It is applied only if the user confirms it.

    For example, rates in FIT that are read as rates per hour are wrong by a factor of 10^9.
    """
    for heading in layout.recognised(*layout.vocabulary.main_roles):
        role, heading_unit = layout.meanings[heading].role, layout.meanings[heading].unit or Unit()
        quantity = layout.vocabulary.quantities[role]
        for title in layout.table.titles[:HEADER_WITHIN] if quantity else ():
            if not (unit := _unit_in_title(title, quantity, heading_unit)).text:
                continue
            apply = read_as("apply it", {heading: f"{role} {unit.text}"})
            text = f"{quote(title)} seems to give a unit"
            if unit.factor != heading_unit.factor:
                text += f". Is it that of {quote(heading)}?"
                choices = [apply, read_as("it is not", {heading: role})]
                yield ask(heading, text, "unit-not-applied", choices)
            text += f", which was not applied. If it is that of {quote(heading)}, say so."
            yield ask(heading, text, "unit-not-applied", [apply], must_ask=False)
            break


def _unit_in_title(title: str, quantity: str, heading_unit: Unit) -> Unit:
    """If the heading has a unit, only a multiple such as "in thousands" counts."""
    multiple = _MULTIPLE.search(title) if quantity == "time" and heading_unit.factor == 1 else None
    if heading_unit.text:
        return unit_in(f"({multiple[1]} {heading_unit.base})", quantity) if multiple else Unit()
    unit = unit_in(title, quantity, strict=True)
    if not unit.text and multiple:
        return unit_in(f"({multiple[1]} h)", quantity)
    if not unit.text and (match := _RATE_UNIT.search(title)):
        return unit_in(f"({match[0]})", quantity)
    return unit


def _unused(layout: Layout) -> Iterator[Question]:
    """Warn of every unused column, except those of names and free text.

    Programs add many attributes to the graph files that they save, so those are only listed.
    """
    for heading in () if layout.table.from_graph else layout.unexplained():
        content = layout.contents[heading]
        is_data = content.has_amounts or content.is_dated or content.has_few_words
        if is_data and not names_rows(layout, heading):
            text = f"{holds(layout, heading)}, and was not used."
            yield ask(heading, text, "column-doubtful", [unused(heading)], must_ask=False)


def names_rows(layout: Layout, heading: str) -> bool:
    """Whether a column of numbers only names the rows, as serial numbers do."""
    content, words = layout.contents[heading], words_in(heading)
    is_named = not words or words[-1] in lexicon.IDENTIFIERS or heading.endswith("ID")
    is_first = heading == layout.table.headings[0] and len(content.cells) > 1
    is_unique = content.is_whole and not content.repeats
    return is_unique and (is_named or (is_first and content.is_row_number))


def _check_cells(layout: Layout, draft: FileDraft) -> None:
    """Report the cells that hold no value at all: errors of a spreadsheet, and control characters.

    In a column that is not used, they do no harm.
    """
    table = layout.table
    for heading, meaning in layout.meanings.items() if table.has_invalid_cells else ():
        for row in table.rows:
            text = str(row.cells.get(heading, ""))
            character = control_character_in(text)
            problem = f"holds the control character {character}." if character else ""
            if not (problem := problem or table.invalid_cells.get(text, "")):
                continue
            if meaning.role != "ignore":
                del row.cells[heading]
                error = ModelError(f"{quote(text)} {problem}", code="no-value")
                draft.report(error, row, heading)
            elif character:
                text = f"{row.place}, column {quote(heading)} {problem} That column is not used."
                draft.note(text, "control-character", "info")
                break
