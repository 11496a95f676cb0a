"""Find a unit in a title or a footnote. It is applied only if the user confirms it."""

import re
from collections.abc import Mapping, Sequence

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, question
from relcore.formats.importer.columns.user_roles import user_key_for
from relcore.formats.questions import read_as
from relcore.formats.tables.cells import HEADER_WITHIN, CellGrid, GridLine
from relcore.formats.text.headings import meaning_of, unit_in
from relcore.formats.text.numerals import parse_numeral
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import LIFE_ROLES, MEASURES
from relcore.wording import quote

_RATE_UNIT = re.compile(r"\bFITs?\b|(?i:\bfpmh\b|\bper (?:(?:million|1[0-9e^,⁶⁹]+) ?h\w*|year))")
MULTIPLE = re.compile(r"(?i)\bin (thousand|million)s\b")


def check(
    skipped: Sequence[GridLine],
    headings: list[str],
    kind: str,
    user_roles: Mapping[str, str],
    draft: FileDraft,
) -> None:
    """Ask or warn if a skipped line seems to give the unit of a column of lives.

    For example, rates in FIT that are read as rates per hour are wrong by a factor of 10^9.
    """
    for heading in headings if skipped else ():
        meaning = meaning_of(heading)
        role, heading_unit = meaning.role, meaning.unit
        if (
            not LIFE_ROLES.get(role)
            or heading_unit is None
            or user_key_for(kind, heading, user_roles) is not None
        ):
            continue
        units_in_titles = (
            (line.text, _unit_of(line.text, role, heading_unit)) for line in skipped[:HEADER_WITHIN]
        )
        title, unit = next((pair for pair in units_in_titles if pair[1].text), ("", heading_unit))
        if not title:
            continue
        apply = read_as("apply it", {heading: f"{role} {unit.text}"})
        if unit.factor != heading_unit.factor:
            raise question(
                f"{quote(title)} seems to give a unit. Is it that of {quote(heading)}?",
                "unit-not-applied",
                "columns",
                column=heading,
                choices=[apply, read_as("it is not", {heading: role})],
            )
        draft.note(
            f"{quote(title)} seems to give a unit, which was not applied. If it is "
            f"that of {quote(heading)}, say so.",
            "unit-not-applied",
            column=heading,
            choices=[apply],
        )


def refuse_among_rows(
    grid: CellGrid, skipped: Sequence[GridLine], headings: list[str], roles: list[str]
) -> None:
    """Refuse a row that gives a column of lives another unit for the rows below it."""
    for line in skipped:
        for cell, heading, role in zip(line.cells, headings, roles, strict=False):
            unit = parse_unit(str(cell), LIFE_ROLES[role]) if role in LIFE_ROLES else None
            if (
                unit
                and unit.base
                and not parse_numeral(cell)
                and not unit.same_as(meaning_of(heading).unit or Unit())
            ):
                raise ModelError(
                    f"{grid.place(line)} gives {quote(heading)} another unit, {quote(cell)}. "
                    "Write it after each number, or in a column 'Unit'."
                )


def _unit_of(title: str, role: str, heading_unit: Unit) -> Unit:
    """The unit in a title.

    If the heading has a unit, only a multiple such as "in thousands" counts.
    """
    if heading_unit.text:
        match = (
            MULTIPLE.search(title)
            if MEASURES[role] == "time" and heading_unit.factor == 1
            else None
        )
        return unit_in(f"({match[1]} {heading_unit.base})", role) if match else Unit()
    unit = unit_in(title, role, strict=True)
    if not unit.text and (match := _RATE_UNIT.search(title)):
        return unit_in(f"({match[0]})", role)
    return unit
