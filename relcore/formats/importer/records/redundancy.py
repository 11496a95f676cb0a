"""From a row's quantity, redundancy and spares to a part's `count`, `needed` and `spares`."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import Draft, question
from relcore.formats.questions import read_as
from relcore.formats.text import keywords
from relcore.formats.text.spelling import folded
from relcore.formats.text.vocabulary import Meaning
from relcore.model.parts.part import MAX_COUNT, MAX_SPARES, Spare
from relcore.wording import quote

ROLES = ("count", "parallel", "needed", "redundancy", "spares", "dormancy", "switch")

_WAITING = {"cold": 0.0, "kalt": 0.0, "hot": 1.0, "heiss": 1.0, "warm": None}
_WHOLE = re.compile(
    rf"([0-9]{{1,10}}(?:[.,]0{{1,2}})?)? ?(?:x|×|pcs?|ea|off|st|stk|units?|개|대|個|台)?\.? ?"
    rf"\(?({'|'.join(_WAITING)})?\)?(?: standby| spares?)?"
)


class Units:
    """Gathers the cells of one row, which make sense only together."""

    def __init__(self) -> None:
        self._whole: dict[str, int] = {}
        self._shares: dict[str, float] = {}
        self._headings: dict[str, str] = {}
        self._scheme: keywords.Redundancy | None = None
        self._written: object = ""
        self._usual_n = ""
        self._waiting = ""

    def take(
        self, heading: str, meaning: Meaning, cell: object, number: Callable[[], Decimal]
    ) -> None:
        role, word = meaning.role, folded(str(cell))
        self._headings[role] = heading
        match = _WHOLE.fullmatch(word)
        if role == "redundancy":
            self._scheme, self._written = keywords.redundancy(cell), cell
            self._usual_n = meaning.detail
            if self._scheme is None:
                raise ModelError(f"{quote(cell)} is not a redundancy such as 2oo3, N+1 or 2N.")
        elif role == "dormancy" and match and match[2]:
            self._waiting = match[2]
        elif role in ("dormancy", "switch"):
            self._shares[role] = float(number())
        elif role == "spares" and match and (match[1] or match[2]):
            self._whole[role] = int(float((match[1] or "1").replace(",", ".")))
            self._waiting = match[2] or self._waiting or meaning.detail
        else:
            is_plain = match and match[1] and not match[2]
            value = Decimal(match[1].replace(",", ".")) if match and is_plain else number()
            least = 0 if role == "spares" else 1
            if not least <= value <= MAX_COUNT or value != int(value):
                raise ModelError(f"it must be a whole number from {least} up, not {quote(cell)}.")
            self._whole[role] = int(value)

    def fields(self, draft: Draft) -> dict[str, Any]:
        count, needed = self._counts(draft)
        if needed is not None and not 1 <= needed <= count:
            raise ModelError(f"{needed:,} of {count:,} units cannot be needed.")
        if self._scheme and self._waiting and "spares" not in self._whole:
            # The units beyond those needed wait in that mode. Hot ones are simply in parallel.
            waiting = 0 if _WAITING[self._waiting] == 1 else count - (needed or count)
            self._whole["spares"] = waiting
            count, needed = count - waiting, None if waiting else needed
        found: dict[str, Any] = {}
        if count > 1:
            found = {"count": count} | ({} if needed is None else {"needed": needed})
            if needed is None and not (self._scheme and self._waiting):
                draft.note(
                    f"A row stands for as many like units as {quote(self._counted_in)} says, each "
                    "with the row's life, and all of them are needed.",
                    "count-applied",
                    "info",
                )
        return found | self._spares(draft)

    @property
    def _counted_in(self) -> str:
        return self._headings.get("count") or self._headings["needed"]

    def _counts(self, draft: Draft) -> tuple[int, int | None]:
        count, needed = self._whole.get("count"), self._whole.get("needed")
        if (parallel := self._whole.get("parallel", 1)) > 1:
            if count not in (None, 1, parallel):
                raise ModelError(
                    f"a quantity of {count} and {parallel} in parallel do not make one block. "
                    "Give the units that are in series rows of their own."
                )
            count, needed = parallel, needed or (None if self._scheme else 1)
        scheme = self._scheme
        if scheme is None or (scheme[1:] == (1, 0) and scheme.needed in (None, 1)):
            # A list that has only a "quantity required" means the quantity.
            return (count, needed) if count else (needed or 1, None)
        stated = scheme.needed if scheme.needed is not None else needed
        least = stated if stated is not None else self._n_from(count, scheme, draft)
        total = scheme.times * least + scheme.extra
        if count not in (None, 1, total) or needed not in (None, least):
            raise ModelError(
                f"{quote(self._written)} is {least} of {total} units, which does not agree with "
                "the row's other numbers of units."
            )
        return total, least

    def _n_from(self, count: int | None, scheme: keywords.Redundancy, draft: Draft) -> int:
        heading = self._headings["redundancy"]
        if count is not None and count > 1:
            draft.note(
                f"The quantity counts the redundant units of {quote(heading)} too: 3 units as N+1 "
                "are 2 out of 3.",
                "count-includes-redundancy",
            )
            return max((count - scheme.extra) // scheme.times, 1)
        if self._usual_n.isdecimal() or count:
            return int(self._usual_n[:9]) if self._usual_n.isdecimal() else 1
        raise question(
            f"{quote(self._written)} in {quote(heading)} does not say how many units are needed. "
            "Add a column 'needed' or 'quantity', or say what N is in all such rows.",
            "redundancy-open",
            "columns",
            column=heading,
            choices=[read_as(f"N is {n}", {heading: f"redundancy with N {n}"}) for n in (1, 2, 3)],
        )

    def _spares(self, draft: Draft) -> dict[str, Any]:
        number, shares = self._whole.get("spares", 0), self._shares
        if not number:
            if "spares" not in self._whole and (shares or self._waiting):
                raise ModelError("a dormancy or a switch needs a number of spares beside it.")
            return {}
        if number > MAX_SPARES:
            raise ModelError(f"a part has at most {MAX_SPARES:,} spares.")
        implied = _WAITING.get(self._waiting, shares.get("dormancy", 0.0))
        dormancy = shares.get("dormancy", implied)
        if dormancy is None:
            raise ModelError("a warm spare needs a 'dormancy', from 0 for cold to 1 for hot.")
        if implied not in (None, dormancy):
            raise ModelError(f"a {self._waiting} spare cannot have a dormancy of {dormancy:g}.")
        if not self._waiting and "dormancy" not in self._headings:
            heading = self._headings["spares"]
            draft.note(
                f"{quote(heading)} was read as cold spares that take over at once, not as stock.",
                "spares-assumed",
                column=heading,
                choices=[
                    read_as("cold spares", {heading: "cold spares"}),
                    read_as("hot spares", {heading: "hot spares"}),
                    read_as("stock on a shelf", {heading: "ignore"}),
                ],
            )
        return {"spares": (Spare(dormancy=dormancy, switch=shares.get("switch", 1.0)),) * number}
