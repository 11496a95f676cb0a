"""A unit in a title or a footnote, which may be that of a column. It is offered, never applied."""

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
    """Rates in FIT that are taken as they stand are wrong by nine orders of magnitude."""
    for heading in headings if skipped else ():
        meaning = meaning_of(heading)
        role, own = meaning.role, meaning.unit
        if (
            not LIFE_ROLES.get(role)
            or own is None
            or user_key_for(kind, heading, user_roles) is not None
        ):
            continue
        found = ((line.text, _unit_of(line.text, role, own)) for line in skipped[:HEADER_WITHIN])
        remark, unit = next((pair for pair in found if pair[1].text), ("", own))
        if not remark:
            continue
        apply = read_as("apply it", {heading: f"{role} {unit.text}"})
        if unit.factor != own.factor:
            raise question(
                f"{quote(remark)} seems to give a unit. Is it that of {quote(heading)}?",
                "unit-not-applied",
                "columns",
                column=heading,
                choices=[apply, read_as("it is not", {heading: role})],
            )
        draft.note(
            f"{quote(remark)} seems to give a unit, which was not applied. If it is "
            f"that of {quote(heading)}, say so.",
            "unit-not-applied",
            column=heading,
            choices=[apply],
        )


def refuse_among_rows(
    grid: CellGrid, skipped: Sequence[GridLine], headings: list[str], roles: list[str]
) -> None:
    """A unit in a column of lives, further down, would change it for the rows below."""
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


def _unit_of(remark: str, role: str, own: Unit) -> Unit:
    """A heading's own unit gives way only to a multiple of it."""
    if own.text:
        found = MULTIPLE.search(remark) if MEASURES[role] == "time" and own.factor == 1 else None
        return unit_in(f"({found[1]} {own.base})", role) if found else Unit()
    unit = unit_in(remark, role, strict=True)
    if not unit.text and (found := _RATE_UNIT.search(remark)):
        return unit_in(f"({found[0]})", role)
    return unit
