"""The columns of a safety data sheet, whose short headings are clear only beside each other."""

import math
import re
from collections.abc import Iterator

from relcore.formats.draft import FileRow
from relcore.formats.importer.rules.lives import as_stated
from relcore.formats.importer.rules.safety import IRRELEVANT
from relcore.formats.questions import Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.non_data_rows import ROUNDING
from relcore.formats.tables.rules import ask, holds
from relcore.formats.text import keywords
from relcore.formats.text.failure_classes import RATE_ROLES, class_in
from relcore.formats.text.headings import meaning_of, roles_in
from relcore.formats.text.numerals import is_blank, is_number, size_of
from relcore.formats.text.spelling import normalised_key, word_set, words_in
from relcore.formats.text.units import Unit
from relcore.formats.text.vocabulary import (
    DETECTED_BETA,
    DIAGNOSTIC_COVERAGE,
    HIDDEN_REPAIR,
    LIFE_ROLES,
    MISSION,
    PARTIAL_COVERAGE,
    PARTIAL_INTERVAL,
    SHEET_FIELDS,
    Meaning,
)
from relcore.wording import quote, quoted_list

_DANGEROUS_RATES = {"du rate", "dangerous rate"}
_OF_TESTS = ("test coverage", "full test interval", PARTIAL_INTERVAL, PARTIAL_COVERAGE)
_SYMBOLS = {"sd": "sd rate", "s": "safe rate", "ls": "safe rate", "ld": "dangerous rate"}
# These follow from the rates by class, or are rates of failures that do not affect the function.
_DERIVED = word_set("sff fraction pfd pfdavg pfh sil sc ne np total tot gesamt annunciation")
_LIFETIMES = word_set("life lifetime lebensdauer nutzungsdauer vie vida")
_COVERAGES = word_set("coverage abdeckung deckungsgrad couverture cobertura")
_SMALLEST_RATE = 1e-13
# No data sheet has a larger rate per hour.
_LARGEST_RATE = 0.01


def is_data_sheet(layout: Layout) -> bool:
    of_data_sheet = {*RATE_ROLES.values(), *_OF_TESTS, DIAGNOSTIC_COVERAGE, DETECTED_BETA}
    named = layout.roles | roles_in(layout.table.headings)
    return not named.isdisjoint(of_data_sheet) or {"mode", "test interval"} <= named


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
    repairs = layout.recognised("repair")
    for heading in repairs if has_tests and repairs[1:] else ():
        # IEC 61508 has the MRT for a failure that a proof test finds, and the MTTR for the others.
        if "mrt" in words_in(heading):
            meanings[heading] = meanings[heading]._replace(role=HIDDEN_REPAIR)
    if layout.roles & _DANGEROUS_RATES:
        _add_symbols(layout)
    else:
        # Without a dangerous rate, SD is a standard deviation, and DD may be anything.
        for heading in layout.recognised(*RATE_ROLES.values()):
            if not meanings[heading].is_exact or meanings[heading].role == "sd rate":
                meanings[heading] = Meaning()
    rates = layout.headings(*RATE_ROLES.values())
    is_alone = layout.roles.isdisjoint(("rate", "mean", "mode", DIAGNOSTIC_COVERAGE))
    if is_data_sheet(layout):
        _pass_over_fault_tolerance(layout)
    if len(rates) == 1 and is_alone and layout.roles & _DANGEROUS_RATES:
        # With one rate, a part fails in one way, and needs no modes.
        meanings[rates[0]] = meanings[rates[0]]._replace(role="rate")
    elif rates[1:] and layout.roles & _DANGEROUS_RATES:
        _pass_over_derived(layout)
    # Otherwise a mission time is the time that a probability is for.
    has_no_probability = layout.roles.isdisjoint(("reliability", "unreliability"))
    if has_tests and (has_no_probability or layout.roles & _DANGEROUS_RATES):
        for heading in layout.headings("period"):
            if heading in layout.set_by_user or "mission" in normalised_key(heading):
                meanings[heading] = meanings[heading]._replace(role=MISSION)


def _add_symbols(layout: Layout) -> None:
    for heading in layout.recognised("ignore", "sd", "unit"):
        role = _SYMBOLS.get(normalised_key(re.split(r"[(\[/]", heading)[0]))
        if role and role not in layout.roles and layout.contents[heading].is_numeric:
            unit = meaning_of(re.sub(r"^[^(\[/]*", "failure rate ", heading)).unit
            layout.meanings[heading] = Meaning(role, unit)


def _pass_over_derived(layout: Layout) -> None:
    """Beside the rates by class, a total or a safe failure fraction adds nothing."""
    rates = layout.headings(*RATE_ROLES.values())
    without_rates = [row for row in layout.table.rows if not any(_has(row, h) for h in rates)]
    for heading in layout.recognised("ignore", "rate", "unreliability"):
        words = {*words_in(heading)}
        is_derived = words & _DERIVED or class_in(heading)[0].has_no_effect
        is_needed = any(_has(row, heading) for row in without_rates)
        is_derived = is_derived or all(_is_sum(row, heading, rates) for row in layout.table.rows)
        if is_derived and not is_needed and layout.contents[heading].has_amounts:
            layout.meanings[heading] = Meaning(detail=IRRELEVANT)


def _pass_over_fault_tolerance(layout: Layout) -> None:
    """A hardware fault tolerance adds nothing if it is 0, or that of the row's voting."""
    voting = next(iter(layout.headings("redundancy")), "")
    for heading in (h for h in layout.unused() if "hft" in words_in(h)):
        schemes = (keywords.redundancy(row.cells.get(voting, "1oo1")) for row in layout.table.rows)
        pairs = zip(layout.table.rows, schemes, strict=True)
        if all(s and (size_of(row.cells.get(heading)) or 0) in (0, s.extra) for row, s in pairs):
            layout.meanings[heading] = Meaning(detail=IRRELEVANT)


def figures_in_rows(layout: Layout) -> Iterator[Question]:
    """A maker's data sheet often has a row for each figure, and a column for each device."""
    first = layout.contents[layout.table.headings[0]].cells if layout.table.headings else []
    if layout.roles.isdisjoint(LIFE_ROLES) and len(roles_in(first) & {*RATE_ROLES.values()}) > 1:
        yield Question(
            "The table has a row for each figure, such as λDU. It needs a row for each part, and "
            "a column for each figure. In a spreadsheet, copy it and paste it transposed.",
            "figures-in-rows",
        )


def columns_without_effect(layout: Layout) -> Iterator[Question]:
    if headings := [h for h in layout.unexplained() if layout.meanings[h].detail == IRRELEVANT]:
        layout.reported.update(headings)
        text = f"Not needed for the figures, and not used: {quoted_list(headings)}."
        yield Question(text, "columns-unused", "info")


def rates_without_unit(layout: Layout) -> Iterator[Question]:
    """Data sheets often leave out that rates are in FIT, or say so over only one of them."""
    rates = layout.headings(*RATE_ROLES.values())
    bare = [
        heading
        for heading in layout.recognised(*RATE_ROLES.values())
        if layout.meanings[heading].unit == Unit()
        and all(map(is_number, layout.contents[heading].cells))
    ]
    is_scaled = any((layout.meanings[heading].unit or Unit()).factor != 1 for heading in rates)
    largest = max((number for h in bare for number in layout.contents[h].numbers), default=0)
    if largest and "unit" not in layout.roles and (is_scaled or largest > _LARGEST_RATE):
        choices = [
            read_as(unit, {heading: f"{layout.meanings[heading].role} {unit}" for heading in bare})
            for unit in ("FIT", "per million hours", "per year", "per hour")
        ]
        text = f"In what unit are the failure rates in {quoted_list(bare)}?"
        yield Question(text, "unit-unknown", choices=choices)


def rates_too_small(layout: Layout) -> Iterator[Question]:
    """A rate per hour under a heading in FIT would make the part almost perfect."""
    for heading in layout.headings(*RATE_ROLES.values()):
        unit, cells = layout.meanings[heading].unit or Unit(), layout.contents[heading].cells
        rates = {str(c): (size_of(c) or 0) * float(unit.factor) for c in cells if is_number(c)}
        if small := [cell for cell, rate in rates.items() if 0 < rate < _SMALLEST_RATE]:
            text = (
                f"{quote(heading)} has {quoted_list(small)}, which is far below the rate of any "
                "real part. If it is in another unit, add that to the cell, as in '4e-8 per hour'."
            )
            yield Question(text, "rate-too-small", "warning")


def columns_of_tests(layout: Layout) -> Iterator[Question]:
    """Ask about a heading that may say how often a part is tested, or how well."""
    has_mission = layout.vocabulary.options.get("mission_time") is not None
    is_open = not (has_mission or layout.roles & {MISSION, "full test interval"})
    for heading in (h for h in layout.unexplained() if layout.contents[h].is_numeric):
        words, meaning = {*words_in(heading)}, layout.meanings[heading]
        roles: tuple[str, ...] = ()
        if "test interval" not in layout.roles:
            is_needed = "du rate" in layout.roles and meaning.possible_role == "test interval"
            roles = ("test interval",) if is_needed else ()
        elif words and words <= _COVERAGES:
            roles = ("test coverage", DIAGNOSTIC_COVERAGE, PARTIAL_COVERAGE)
        elif words & _LIFETIMES and "test coverage" in layout.roles and is_open:
            roles = (MISSION, "full test interval")
        roles = tuple(role for role in roles if role not in layout.roles)
        if choices := [choice for role in roles for choice in layout.answers(heading, role)]:
            text = f"{holds(layout, heading)}. What is it?"
            choices.append(read_as("it does not matter", {heading: IRRELEVANT}))
            yield ask(heading, text, "column-doubtful", [*choices, unused(heading)])


def _has(row: FileRow, heading: str) -> bool:
    return not is_blank(row.cells.get(heading, ""))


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
            if "mode" not in layout.roles and "mttfd" not in normalised_key(heading):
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
