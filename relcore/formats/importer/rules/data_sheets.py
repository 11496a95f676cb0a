"""The columns of a safety data sheet, whose short headings are clear only beside each other."""

import math
import re
from collections.abc import Iterator

from relcore.formats.draft import FileRow
from relcore.formats.importer.rules.lives import as_stated
from relcore.formats.importer.rules.safety import IRRELEVANT
from relcore.formats.questions import Question, read_as
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.non_data_rows import ROUNDING
from relcore.formats.tables.rules import ask
from relcore.formats.text.failure_classes import RATE_ROLES, class_in
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.numerals import size_of
from relcore.formats.text.spelling import normalised_key, word_set, words_in
from relcore.formats.text.vocabulary import (
    DETECTED_BETA,
    DIAGNOSTIC_COVERAGE,
    MISSION,
    PARTIAL_COVERAGE,
    PARTIAL_INTERVAL,
    SHEET_FIELDS,
    Meaning,
)
from relcore.wording import quote

_DANGEROUS_RATES = {"du rate", "dangerous rate"}
_OF_TESTS = ("test coverage", "full test interval", PARTIAL_INTERVAL, PARTIAL_COVERAGE)
_SYMBOLS = {"sd": "sd rate", "s": "safe rate", "ls": "safe rate", "ld": "dangerous rate"}
# These follow from the rates by class, or are rates of failures that do not affect the function.
_DERIVED = word_set("sff pfd pfdavg pfh ne np total tot gesamt residual")


def is_data_sheet(layout: Layout) -> bool:
    of_data_sheet = {*RATE_ROLES.values(), *_OF_TESTS, DIAGNOSTIC_COVERAGE, DETECTED_BETA}
    return not layout.roles.isdisjoint(of_data_sheet)


def assign(layout: Layout) -> None:
    """Settle the roles that depend on which other columns the table has."""
    meanings = layout.meanings
    has_tests = not layout.roles.isdisjoint(("test interval", "test rate"))
    for heading in layout.recognised(*SHEET_FIELDS, *_OF_TESTS):
        content, role = layout.contents[heading], meanings[heading].role
        is_bare = words_in(heading) == ["dc"] and not (has_tests or layout.roles & _DANGEROUS_RATES)
        if (
            (content.cells and not content.numbers)
            or is_bare
            or (role in _OF_TESTS and not has_tests)
        ):
            meanings[heading] = Meaning()
    if has_tests and layout.roles.isdisjoint(("reliability", "unreliability")):
        for heading in layout.headings("period"):
            if heading in layout.set_by_user or "mission" in normalised_key(heading):
                meanings[heading] = meanings[heading]._replace(role=MISSION)
    if layout.roles & _DANGEROUS_RATES:
        _add_symbols(layout)
    else:
        # Without a dangerous rate, SD is a standard deviation, and DD may be anything.
        for heading in layout.recognised(*RATE_ROLES.values()):
            if not meanings[heading].is_exact or meanings[heading].role == "sd rate":
                meanings[heading] = Meaning()
    rates = layout.headings(*RATE_ROLES.values())
    is_alone = layout.roles.isdisjoint(("rate", "mean", "mode", DIAGNOSTIC_COVERAGE))
    if len(rates) == 1 and is_alone and layout.roles & _DANGEROUS_RATES:
        # With one rate, a part fails in one way, and needs no modes.
        meanings[rates[0]] = meanings[rates[0]]._replace(role="rate")
    elif rates[1:] and layout.roles & _DANGEROUS_RATES:
        _pass_over_derived(layout)


def _add_symbols(layout: Layout) -> None:
    for heading in layout.recognised("ignore", "sd"):
        role = _SYMBOLS.get(normalised_key(re.split(r"[(\[/]", heading)[0]))
        if role and role not in layout.roles and layout.contents[heading].is_numeric:
            unit = meaning_of(re.sub(r"^[^(\[/]*", "failure rate ", heading)).unit
            layout.meanings[heading] = Meaning(role, unit)


def _pass_over_derived(layout: Layout) -> None:
    """Beside the rates by class, a total or a safe failure fraction adds nothing."""
    rates = layout.headings(*RATE_ROLES.values())
    has_gaps = any(row.cells.keys().isdisjoint(rates) for row in layout.table.rows)
    for heading in layout.recognised("ignore", "rate", "unreliability"):
        words = {*words_in(heading)}
        is_derived = words & _DERIVED or class_in(heading)[0].has_no_effect or "fraction" in words
        is_needed = has_gaps and layout.meanings[heading].role != "ignore"
        is_derived = is_derived or all(_is_sum(row, heading, rates) for row in layout.table.rows)
        if is_derived and not is_needed and layout.contents[heading].has_amounts:
            layout.meanings[heading] = Meaning(detail=IRRELEVANT)


def _is_sum(row: FileRow, heading: str, others: list[str]) -> bool:
    total, *terms = (size_of(row.cells.get(h)) or 0.0 for h in (heading, *others))
    return math.isclose(total, sum(terms), rel_tol=ROUNDING)


def rate_beside_classes(layout: Layout) -> Iterator[Question]:
    """Beside λDD, λS or a diagnostic coverage, a plain failure rate can mean several things."""
    others = layout.headings(*RATE_ROLES.values(), DIAGNOSTIC_COVERAGE)
    for heading in layout.recognised("rate", "mean"):
        meaning = layout.meanings[heading]
        beside = [
            h for h in others if any({h, heading} <= r.cells.keys() for r in layout.table.rows)
        ]
        has_dangerous = layout.roles & _DANGEROUS_RATES
        if not beside or (has_dangerous and layout.headings(*RATE_ROLES.values())[1:]):
            continue
        if layout.meanings[beside[0]].role == DIAGNOSTIC_COVERAGE:
            if "mode" not in layout.roles and not any(class_in(heading)[0]):
                text = f"{quote(heading)} was taken to count only dangerous failures, of which "
                text += f"{quote(beside[0])} gives the detected share."
                choices = [read_as("that is right", {heading: as_stated(meaning)})]
                yield ask(heading, text, "role-assumed", choices, must_ask=False)
            continue
        answers = {"du rate": "only the undetected", "dangerous rate": "all the"}
        choices = [
            read_as(f"{label} dangerous failures", {heading: f"{role} {meaning.unit_text}"})
            for role, label in answers.items()
            if meaning.role == "rate" and role not in layout.roles
        ]
        if has_dangerous:
            choices.append(read_as("it is a total: do not use it", {heading: IRRELEVANT}))
        choices.append(read_as("do not use the others", dict.fromkeys(beside, "ignore")))
        text = f"Beside {quote(beside[0])}, which failures does {quote(heading)} count?"
        yield Question(text, "class-unclear", column=beside[0], choices=choices)
