"""A column of unit costs. Only allocation uses it, so a bad cell gives a note and no error."""

import math
import re

from relcore.formats.draft import FileDraft
from relcore.formats.tables.layout import Layout
from relcore.formats.text import numerals
from relcore.formats.text.spelling import without_accents
from relcore.formats.text.vocabulary import Meaning
from relcore.wording import quote, quoted_list

COST = "cost"
_CURRENCY = r"[$€£¥₩₹]|usd|eur|gbp|chf|jpy|krw|cny|inr|cad|aud"
_TERMS = without_accents(
    "cost|price|kosten|preis|stückpreis|coût|prix|costo|coste|precio|цена|비용|단가|単価|单价"
)
_HEADING = re.compile(
    rf"(?:(?:unit|purchase) ?)?(?:{_TERMS})(?: each| per unit|/unit| unitaire| unitario)?"
    rf"(?:,? (?:in )?| ?[(\[])?(?:k?(?:{_CURRENCY}))?[)\]]?"
)
AMOUNT = re.compile(rf"({_CURRENCY})? ?(.*?) ?({_CURRENCY})?", re.DOTALL)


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


def add_role(layout: Layout) -> None:
    """Give the role to the first unused column that has the heading of a cost and holds amounts."""
    for heading in () if COST in layout.roles else layout.unused():
        if _HEADING.fullmatch(without_accents(heading)) and any(
            map(_amount, layout.contents[heading].cells)
        ):
            layout.meanings[heading] = Meaning(COST)
            return


def read_costs(layout: Layout, heading: str, mark: str, draft: FileDraft) -> dict[str, float]:
    """The cost that each text in the column stands for. `mark` is the table's decimal mark."""
    amounts = {text: _amount(text) for text in layout.contents[heading].texts}
    valid = {text: amount for text, amount in amounts.items() if amount}
    if len(currencies := {currency for _, currency in valid.values()} - {""}) > 1:
        text = f"Column {quote(heading)} mixes {quoted_list(sorted(currencies))}, and was not used."
        draft.note(text, "cost-unread")
        return {}
    marks = {numeral.mark for numeral, _ in valid.values()} - {""}
    mark = mark or (marks.pop() if len(marks) == 1 else layout.table.decimal)
    costs = {
        text: float(numerals.resolve(numeral, text, mark))
        for text, (numeral, _) in valid.items()
        if mark or not numeral.is_ambiguous
    }
    if unread := [text for text in amounts if text not in costs]:
        text = f"In column {quote(heading)}, no clear cost was found in {quoted_list(unread)}."
        draft.note(f"{text} Those parts have none.", "cost-unread")
    return costs
