"""The vocabulary of a model's tables: lists of links, of parts and of components."""

import math
import re
from collections.abc import Callable, Sequence
from typing import ClassVar

from relcore.errors import ModelError
from relcore.formats.draft import FileTable
from relcore.formats.importer import roles
from relcore.formats.importer.records import costs, flows
from relcore.formats.importer.rules import RULES, modes
from relcore.formats.importer.rules.lives import FALLBACK
from relcore.formats.importer.rules.safety import IRRELEVANT
from relcore.formats.limits import MAX_COLUMNS
from relcore.formats.questions import Sorting
from relcore.formats.tables.cells import GridLine
from relcore.formats.tables.columns import split_groups
from relcore.formats.tables.contents import ColumnContent
from relcore.formats.tables.layout import Layout, Offer, Rule, Vocabulary
from relcore.formats.text import flow_units, headings, keywords
from relcore.formats.text.numerals import is_number, parse_numeral
from relcore.formats.text.spelling import normalised, normalised_key
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import (
    DELAY,
    FAMILIES,
    FIELDS_BY_ROLE,
    FLOW_ROLES,
    LIFE_ROLES,
    MAINTENANCE_BASES,
    MAINTENANCE_DURATION,
    MAINTENANCE_INTERVAL,
    MEASURES,
    NAME_ROLES,
    ROLES,
    Meaning,
)
from relcore.wording import quote

_PART_ROLES = {*MEASURES, "life", "vote", "terminal", "redundancy", "common cause"}
_SORTED_ROLES = ("in service", "out of service", "directed", "two-way", *modes.SORTED_ROLES)
_GATE_ROLES = ("gate", "inputs", "parent", "min", "label")
_AS_GIVEN = " as given"
_STATED_ROLE = re.compile(
    rf"(.*?)(?: with N (.+?)| ({modes.OF_PART}|{modes.OF_MODE}|{'|'.join(MAINTENANCE_BASES)}))?"
    rf"( {FALLBACK})?",
    re.S,
)
_ARROWS = {"->", "<-", "<->", "--", "→", "↔"}
_TIMES = ("h", "day", "month", "year")
_RATES = ("per hour", "per year", "FIT", "per million hours")

Fit = Callable[[ColumnContent], bool]


def _amounts(quantity: str) -> Fit:
    """Whether the values are numbers of 0 or more, with no unit or with one of this quantity."""
    most = 1 if quantity in ("probability", "share") else math.inf

    def fits(content: ColumnContent) -> bool:
        numerals = [numeral for cell in content.cells if (numeral := parse_numeral(cell))]
        with_unit = [n for n in numerals if n.unit and parse_unit(n.unit, quantity)]
        plain = [min(n.values.values()) for n in numerals if not n.unit]
        # Numbers up to 100 may be percentages, which is asked about when they are read.
        is_within = all(0 <= number <= 100 * most for number in plain)
        return is_within and 2 * (len(with_unit) + len(plain)) >= len(content.cells) > 0

    return fits


def _flows(role: str) -> Fit:
    def fits(content: ColumnContent) -> bool:
        units = [flows.unit_of(cell, Meaning(role)) for cell in content.cells]
        return bool(units) and all(u == "" or (u and flow_units.is_known(u)) for u in units)

    return fits


def _whole(content: ColumnContent) -> bool:
    return content.is_whole and all(map(is_number, content.cells)) and min(content.numbers) >= 0


def _all_words(test: Callable[[str], object]) -> Fit:
    return lambda content: bool(content.words) and all(map(test, content.words))


def _names(content: ColumnContent) -> bool:
    return not content.is_dated and (content.is_whole or not content.is_numeric)


def _offer(role: str, label: str, *units: str) -> dict[str, Offer]:
    return {role: Offer(label, _amounts(MEASURES[role]), units)}


_OFFERS = {
    **_offer("rate", "a failure rate", *_RATES),
    **_offer("mean", "an MTBF", *_TIMES),
    **_offer("du rate", "λDU, the dangerous undetected rate", *_RATES),
    **_offer("dd rate", "λDD, the dangerous detected rate", *_RATES),
    **_offer("safe rate", "λS, the safe rate", *_RATES),
    **_offer("reliability", "the probability of working"),
    **_offer("unreliability", "the probability of failing"),
    **_offer("shape", "a Weibull shape"),
    **_offer("scale", "a Weibull scale"),
    **_offer("location", "a Weibull location"),
    **_offer("b10", "a B10 life"),
    **_offer("period", "the time that a probability is for"),
    **_offer("error factor", "an error factor"),
    **_offer("repair", "a repair time", *_TIMES),
    **_offer("repair rate", "a repair rate", *_RATES[:2]),
    **_offer("test interval", "a proof test interval", *_TIMES),
    **_offer("full test interval", "an overhaul interval", *_TIMES),
    **_offer(MAINTENANCE_INTERVAL, "a maintenance interval", *_TIMES),
    **_offer(MAINTENANCE_DURATION, "the duration of a planned stop", *_TIMES[:2]),
    **_offer(DELAY, "the delay before a repair", *_TIMES[:2]),
    **{role: Offer(f"the {role}", _flows(role)) for role in FLOW_ROLES},
    **_offer("mission time", "the mission time", *_TIMES),
    "count": Offer("units that are all needed", _whole),
    "parallel": Offer("units of which one is needed", _whole),
    "needed": Offer("how many of the units are needed", _whole),
    "spares": Offer("cold spares", _whole),
    "vote": Offer("how many of a node's inputs are needed", _whole),
    "level": Offer("the level of assembly", _all_words(re.compile(r"[l.\d-]*\d$").match)),
    **_offer("duty", "the fraction of the time that it runs"),
    **_offer("factor", "a factor on the failure rate"),
    **_offer("length", "a length", "km", "m", "mile"),
    **_offer("common cause beta", "a common cause's β"),
    "redundancy": Offer("a redundancy such as 2oo3", _all_words(keywords.is_redundancy)),
    flows.AS_CAPACITIES: Offer(
        "units and their capacities", _all_words(keywords.is_capacity_scheme)
    ),
    "dist": Offer("a distribution", _all_words(lambda word: normalised_key(word) in FAMILIES)),
    "unit": Offer("the unit of a number", _all_words(roles.is_unit)),
    "id": Offer("the name", _names),
    "mode": Offer("a failure mode", lambda content: _names(content) and not content.is_numeric),
    "shared": Offer("a part that rows share", _names),
    "common cause": Offer("a common-cause group", _names),
}
# Every other numeric field of a part is offered under its label.
_OFFERS |= {
    role: Offer(f"the {field.label.lower()}", _amounts(MEASURES.get(role, "")))
    for role, field in FIELDS_BY_ROLE.items()
    if role not in _OFFERS and field.kind in (float, int)
}


class ModelVocabulary(Vocabulary):
    """Its `kind` is that of a `FileTable`."""

    quantities = MEASURES
    main_roles = LIFE_ROLES
    name_roles = ("from", "to", *NAME_ROLES)
    term_roles = _PART_ROLES
    has_sections = True
    offers: ClassVar[dict[str, Offer]] = _OFFERS
    rules: ClassVar[Sequence[Rule]] = RULES

    @property
    def name_columns(self) -> int:
        return 2 if self.kind == "links" else 1

    def meaning_of(self, heading: str) -> Meaning:
        return headings.meaning_of(heading)

    def roles_of(self, texts: Sequence[str]) -> list[str]:
        found = super().roles_of(texts)
        shifted = headings.zero_based_end_roles(texts) if "from" in found else {}
        return [
            role if self.key_of(text) else shifted.get(text, role)
            for text, role in zip(texts, found, strict=True)
        ]

    def stated_meaning(self, heading: str, role: str) -> Meaning:
        """Without a unit, the role takes that of the heading."""
        text, groups = split_groups(role, _SORTED_ROLES)
        if normalised(text) in ("level", *_GATE_ROLES, *modes.CLASS_COLUMNS):
            return Meaning(normalised(text), rank=-1, groups=groups)
        if meaning := _stated_amount(heading, text):
            return meaning._replace(rank=-1, groups=groups)
        if normalised(text) == IRRELEVANT:
            return Meaning(rank=-1, detail=IRRELEVANT)
        match = _STATED_ROLE.fullmatch(text)
        assert match
        name, needed, owner, fallback = match.groups("")
        is_as_given = normalised(name).endswith(_AS_GIVEN)
        term = normalised(name).removesuffix(_AS_GIVEN) if is_as_given else name
        meaning = headings.meaning_of(term, by_name=True)
        is_unknown = meaning.role == "ignore" and normalised_key(name) != "ignore"
        if meaning.unit is None or is_unknown or (needed and meaning.role != "redundancy"):
            raise ModelError(
                f"Column {quote(heading)} cannot be read as {quote(role)}. Give a role "
                f"({', '.join(ROLES)}) and perhaps a unit, as in 'rate per year'."
            )
        if meaning.role in MEASURES and not meaning.unit.text and not is_as_given:
            quantity, own = MEASURES[meaning.role], headings.meaning_of(heading)
            fits = own.unit_text and MEASURES.get(own.possible_role or own.role) == quantity
            unit = own.unit if fits else headings.unit_in(heading, quantity)
            meaning = meaning._replace(unit=unit)
        return meaning._replace(
            rank=-1,
            detail=needed or owner or meaning.detail,
            groups=groups,
            fallback=bool(fallback),
        )

    def assign(self, layout: Layout) -> None:
        for heading in layout.headings(*_GATE_ROLES) if self.kind != "gates" else ():
            raise ModelError(
                f"Column {quote(heading)} has a role of a table of gates, but no column holds "
                "gates such as AND and OR."
            )
        roles.assign(layout)

    def sorting(self, layout: Layout, heading: str) -> Sorting:
        values = layout.contents[heading].values
        groups = {"out of service": "out of service"}
        if self.kind == "links" and "directed" not in layout.roles:
            groups["directed"] = "one-way"
        out = [value for value in values if normalised_key(value) in keywords.OUT_OF_SERVICE]
        return Sorting(heading, tuple(values), groups, "in service", {"out of service": out})

    def is_header(self, line: GridLine, below: Sequence[GridLine]) -> bool:
        named = self.roles_in(line.cells)
        if self.kind == "links":
            return {"from", "to"} <= named and not _is_link(line, below, named)
        words = [cell for cell in line.filled[:MAX_COLUMNS] if isinstance(cell, str)]
        meanings = map(self.meaning_of, words)
        likely = named | {meaning.possible_role for meaning in meanings if meaning.is_likely}
        names_parts = bool(named & {*NAME_ROLES, "type"} and likely & _PART_ROLES)
        if self.kind == "nodes" and len(words) == len(line.filled) > 1:
            has_lives = bool(likely & {*LIFE_ROLES, "life"})
            return (names_parts or has_lives) and not any(map(parse_numeral, words))
        return names_parts

    def roles_by_position(self, table: FileTable) -> dict[str, str]:
        """The ends of a link, or a name, and then a reliability. A parts list is asked about."""
        names = ["from", "to"] if self.kind == "links" else ["id"]
        if self.kind == "nodes":
            return {table.headings[0]: "id"}
        if self.kind == "links" and {row.cells.get("column 2") for row in table.rows} <= _ARROWS:
            names.insert(1, "directed")
        if any(self.key_of(heading) is None for heading in table.headings[len(names) + 1 :]):
            return {}
        return dict(zip(table.headings, [*names, "reliability"], strict=False))


def _stated_amount(heading: str, role: str) -> Meaning | None:
    """The meaning of a role for costs or flows. Without a unit, it takes that of the heading."""
    name, _, unit = role.strip().partition(" ")
    if normalised(role) == flows.AS_CAPACITIES:
        return Meaning("redundancy", detail=flows.AS_CAPACITIES)
    if (name := normalised(name)) in FLOW_ROLES:
        return Meaning(name, Unit(text=flow_units.name_of(unit) or flows.unit_in(heading, name)))
    stated = costs.meaning_of(role)
    in_brackets = "".join(heading.partition("(")[1:])
    return stated and (costs.meaning_of(f"{role} {in_brackets}".strip()) or stated)


def _is_link(line: GridLine, below: Sequence[GridLine], named: set[str]) -> bool:
    """Whether a line that looks like a header is data, with nodes named 'start' and 'end'."""
    if named != {"from", "to"} or len(line.filled) > 3:
        return False
    names = set(line.filled[:2])
    recur = any(other.cells != line.cells and names & set(other.filled[:2]) for other in below)
    return is_number(line.filled[-1]) or (recur and len(line.filled) == 2)
