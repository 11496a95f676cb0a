"""How many minimal cut sets there are, in words and as a table."""

from collections.abc import Sequence

from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table
from relcore import CutList, format_count

_ORDERS_TOLD = 8


def count_text(cuts: CutList, *, by_order: bool = True) -> str:
    if cuts.count is None or cuts.count_by_order is None:
        return "The minimal cut sets have too many shared parts to be counted."
    verb = "is" if cuts.count == 1 else "are"
    text = f"There {verb} {format_count(cuts.count, 'minimal cut set')}"
    if not by_order or not cuts.count:
        return f"{text}."
    orders = sorted(cuts.count_by_order.items())
    told = [f"{many:,} of order {order}" for order, many in orders[:_ORDERS_TOLD]]
    if rest := sum(many for _, many in orders[_ORDERS_TOLD:]):
        told.append(f"{rest:,} of higher orders")
    return f"{text}: {', '.join(told)}. A set's order is the number of its parts."


def size_table(cuts: Sequence[Sequence[str]]) -> Table:
    return {
        "Minimal cut set": [digits.part_set(cut) for cut in cuts],
        "Order": [len(cut) for cut in cuts],
    }


def order_texts(cuts: CutList) -> Table:
    orders = sorted((cuts.count_by_order or {}).items())
    return {
        "Order": [str(order) for order, _ in orders],
        "Minimal cut sets": [f"{many:,}" for _, many in orders],
    }
