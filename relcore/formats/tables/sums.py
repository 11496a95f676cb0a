"""Which numbers of a column follow from the others."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

ROUNDING = 0.005


def summaries(
    pairs: list[tuple[float, float]], quantity: str, *, sums_only: bool
) -> Iterator[float]:
    """What a sheet may show for a column of numbers with their quantities."""
    numbers = [number for number, _ in pairs]
    if quantity == "probability":
        # A product that is hardly below its least factor could be just another part.
        product = math.prod(numbers)
        if not sums_only or product < min(numbers) * (1 - 2 * ROUNDING):
            yield product
    yield from (sum(numbers), sum(number * count for number, count in pairs))
    if quantity == "time" and all(0 < number < math.inf for number in numbers):
        yield from (1 / sum(1 / n for n in numbers), 1 / sum(count / n for n, count in pairs))
    if not sums_only:
        yield sum(numbers) / len(numbers)


def totals_among(rates: Sequence[float]) -> list[int]:
    """The places of totals, if the whole list falls into groups that each have one.

    A total may stand above or below its parts, and a grand total at either end. One rate that
    happens to equal the sum of its neighbours is no sign: round numbers often do.
    """
    places = list(range(len(rates)))
    for order in (places, places[::-1]):
        if found := _group_heads(rates, order):
            return sorted(found)
        for grand, rest in ((order[:1], order[1:]), (order[-1:], order[:-1])):
            found = _group_heads(rates, rest)
            if found and math.isclose(
                rates[grand[0]], sum(rates[i] for i in found), rel_tol=ROUNDING
            ):
                return sorted(grand + found)
    return []


def _group_heads(rates: Sequence[float], order: list[int]) -> list[int]:
    """A group may have one part, but pairs of like parts alone are no groups."""
    heads: list[int] = []
    is_sum = False
    total, members, is_open = 0.0, 0, False
    for place, following in zip_longest(order, order[1:]):
        if not is_open:
            heads.append(place)
            total, members, is_open = 0.0, 0, True
            continue
        total, members = total + rates[place], members + 1
        gap = abs(rates[heads[-1]] - total)
        # A small part may follow that brings the sum closer still.
        is_best = following is None or gap <= abs(rates[heads[-1]] - total - rates[following])
        is_open = not (is_best and gap <= ROUNDING * total)
        is_sum = is_sum or (members > 1 and not is_open)
    return heads if is_sum and not is_open else []
