"""The columns of costs. They change no failure, so a bad cell gives a note and no error."""

import math
import re
from decimal import Decimal

from relcore.formats.draft import FileDraft
from relcore.formats.tables.layout import Layout
from relcore.formats.text import numerals
from relcore.formats.text.spelling import without_accents
from relcore.formats.text.units import Unit, is_clock_time, parse_unit
from relcore.formats.text.vocabulary import (
    COST,
    COST_ROLES,
    DOWNTIME_COST,
    MAINTENANCE_COST,
    Meaning,
)
from relcore.wording import quote, quoted_list

_CURRENCY = r"[$€£¥₩₹]|usd|eur|gbp|chf|jpy|krw|cny|inr|cad|aud"
_SYMBOLS = {"€": "eur", "£": "gbp", "₩": "krw", "₹": "inr", "$": "usd"}
_TERMS = "cost|price|kosten|preis|stückpreis|coût|prix|costo|coste|precio|цена|비용|단가|単価|单价"


def _cost_of(subjects: str, others: str) -> str:
    """Such as "repair cost" or "cost per repair", or else one of the `others`."""
    return rf"(?:{subjects}) ?costs?|costs? (?:of|per) (?:an? |each )?(?:{subjects})|{others}"


_ROLE_TERMS = {
    COST: rf"(?:(?:unit|purchase) ?)?(?:{_TERMS})",
    "failure cost": _cost_of(
        "failure|repair|breakdown|cm|corrective(?: maintenance| replacement)?"
        "|unplanned(?: replacement| repair| maintenance)?",
        "ausfallkosten|reparaturkosten|coût de (?:réparation|défaillance)|costo de reparación"
        "|수리 ?비용|고장 ?비용",
    ),
    MAINTENANCE_COST: _cost_of(
        "maintenance|pm|overhaul|stop|service"
        "|(?:preventive|preventative|planned|scheduled)(?: maintenance| replacement| stop)?",
        "wartungskosten|coût de maintenance|costo de mantenimiento|정비 ?비용",
    ),
    DOWNTIME_COST: _cost_of(
        "(?:system )?(?:down ?time|outage time|lost production|production loss)",
        "stillstandskosten|coût d'arrêt",
    ),
}
_HEADINGS = {
    role: re.compile(
        rf"(?:{without_accents(terms)})"
        r"(?: each| per (?:unit|failure|repair|event|stop|pm)|/unit| unitaire| unitario)?"
        rf"(?:,? (?:in )?| ?[(\[])?(?:(?P<thousands>k)?(?P<currency>{_CURRENCY}))?"
        r" ?(?P<per>(?:/|per ) ?\w+)?[)\]]?"
    )
    for role, terms in _ROLE_TERMS.items()
}
AMOUNT = re.compile(rf"({_CURRENCY})? ?(.*?) ?({_CURRENCY})?", re.DOTALL)


def meaning_of(heading: str) -> Meaning | None:
    """The cost that a heading names. Its `detail` is its currency, and "k" is in its unit.

    Only a cost of downtime is per unit of time. Any other cost per year is not that of one event.
    """
    text = without_accents(heading).replace("_", " ")
    for role, pattern in _HEADINGS.items():
        if not (match := pattern.fullmatch(text)):
            continue
        unit = parse_unit(match["per"] or "", "rate")
        if unit and (not unit.text or (role == DOWNTIME_COST and is_clock_time(unit.base))):
            unit = unit._replace(factor=unit.factor * (1000 if match["thousands"] else 1))
            return Meaning(role, unit, detail=match["currency"] or "")
    return None


def _amount(cell: object) -> tuple[numerals.Numeral, str] | None:
    """The number in a cell and its currency, if it could be a cost."""
    before = after = ""
    if isinstance(cell, str) and (match := AMOUNT.fullmatch(cell.strip().casefold())):
        before, cell, after = match.groups("")
    numeral = numerals.parse_numeral(cell)
    if numeral is None or numeral.unit:
        return None
    is_cost = all(0 <= float(value) < math.inf for value in numeral.values.values())
    return (numeral, before or after) if is_cost else None


def add_roles(layout: Layout) -> None:
    """Give each role to the first unused column that has such a heading and holds amounts."""
    for heading in layout.unused():
        meaning = meaning_of(heading)
        is_new = meaning and meaning.role not in layout.roles
        if meaning and is_new and any(map(_amount, layout.contents[heading].cells)):
            layout.meanings[heading] = meaning


def read_costs(layout: Layout, mark: str, draft: FileDraft) -> dict[str, dict[str, Decimal]]:
    """For each column of costs, the cost that each of its texts stands for.

    `mark` is the table's decimal mark. Purchase costs in thousands stay so if they are the only
    costs in the file, since a budget is then in thousands too.
    """
    headings, currencies = layout.headings(*COST_ROLES), set[str]()
    roles = {role for table in layout.all_tables or [layout] for role in table.roles}
    costs = {}
    for heading in headings:
        meaning = layout.meanings[heading]
        factor = (meaning.unit or Unit()).factor if roles & {*COST_ROLES} != {COST} else 1
        amounts, in_cells = _read_column(layout, heading, mark, draft)
        costs[heading] = {text: amount * factor for text, amount in amounts.items()}
        currencies.add(_SYMBOLS.get(currency := in_cells or meaning.detail, currency))
    if len(currencies - {""}) > 1:
        text = f"{quoted_list(headings)} are in different currencies, and were not converted."
        draft.note(text, "currencies-differ")
    return costs


def _read_column(
    layout: Layout, heading: str, mark: str, draft: FileDraft
) -> tuple[dict[str, Decimal], str]:
    """The amounts by their texts, and the currency that the cells name."""
    amounts = {text: _amount(text) for text in layout.contents[heading].texts}
    valid = {text: amount for text, amount in amounts.items() if amount}
    if len(currencies := {currency for _, currency in valid.values()} - {""}) > 1:
        text = f"Column {quote(heading)} mixes {quoted_list(sorted(currencies))}, and was not used."
        draft.note(text, "cost-unread")
        return {}, ""
    marks = {numeral.mark for numeral, _ in valid.values()} - {""}
    mark = mark or (marks.pop() if len(marks) == 1 else layout.table.decimal)
    costs = {
        text: numerals.resolve(numeral, text, mark)
        for text, (numeral, _) in valid.items()
        if mark or not numeral.is_ambiguous
    }
    if unread := [text for text in amounts if text not in costs]:
        text = f"In column {quote(heading)}, no clear cost was found in {quoted_list(unread)}."
        draft.note(f"{text} Those parts have none.", "cost-unread")
    return costs, "".join(currencies)
