"""From a row's quantity, redundancy and spares to a part's `count`, `needed` and `spares`."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, question
from relcore.formats.importer.records import flows
from relcore.formats.questions import read_as
from relcore.formats.text import keywords
from relcore.formats.text.flow_units import PERCENT
from relcore.formats.text.spelling import without_accents
from relcore.formats.text.vocabulary import CAPACITY, Meaning
from relcore.model.parts.part import MAX_COUNT, MAX_SPARES
from relcore.model.parts.records import Spare
from relcore.wording import quote

ROLES = ("count", "parallel", "needed", "redundancy", "spares", "dormancy")
NEEDED_FOR_FULL_OUTPUT, FULL_OUTPUT = "needed without a demand", "percent of the full output"
"""Keys that are kept among a part's fields until it is known whether a sink has a demand."""

_ROUNDED_PERCENT = 1
_DORMANCY_OF_WORD = {"cold": 0.0, "kalt": 0.0, "hot": 1.0, "heiss": 1.0, "warm": None}
# It matches cells such as "4 pcs", "2 (hot)" and "cold standby".
_UNITS_CELL = re.compile(
    r"(?P<number>[0-9]{1,10}(?:[.,]0{1,2})?)? ?(?:x|×|pcs?|ea|off|st|stk|units?|개|대|個|台)?\.? ?"
    rf"\(?(?P<standby>{'|'.join(_DORMANCY_OF_WORD)})?\)?(?: standby| spares?)?"
)


class RedundancyCells:
    """Collects the cells of one row that count units, which have a meaning only together.

    A scheme is a redundancy as people write it, such as 2oo3, N+1 or 2N.
    """

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._headings: dict[str, str] = {}
        self._scheme: keywords.Redundancy | None = None
        self._scheme_cell: object = ""
        self._scheme_detail = ""
        self._standby_word = ""
        self._dormancy: float | None = None

    def add(
        self, heading: str, meaning: Meaning, cell: object, read_number: Callable[[], Decimal]
    ) -> None:
        role = meaning.role
        self._headings[role] = heading
        match = _UNITS_CELL.fullmatch(without_accents(str(cell)))
        digits, standby_word = match.groups("") if match else ("", "")
        digits = digits.replace(",", ".")
        if role == "redundancy":
            self._scheme, self._scheme_cell = keywords.redundancy(cell), cell
            self._scheme_detail = meaning.detail
            if self._scheme is None:
                raise ModelError(f"{quote(cell)} is not a redundancy such as 2oo3, N+1 or 2N.")
        elif role == "dormancy" and standby_word:
            self._standby_word = standby_word
        elif role == "dormancy":
            self._dormancy = float(read_number())
        elif role == "spares" and (digits or standby_word):
            self._numbers[role] = int(float(digits or "1"))
            self._standby_word = standby_word or self._standby_word or meaning.detail
        else:
            number = Decimal(digits) if digits and not standby_word else read_number()
            least = 0 if role == "spares" else 1
            if not least <= number <= MAX_COUNT or number != int(number):
                raise ModelError(f"it must be a whole number from {least} up, not {quote(cell)}.")
            self._numbers[role] = int(number)

    def fields(self, draft: FileDraft, capacity: float | None = None) -> dict[str, Any]:
        """`capacity` is that of one unit, if another cell of the row gives it."""
        count, needed = self._count_and_needed(draft)
        if re.fullmatch(r"\d+ ?oo ?\d+ ?d", without_accents(str(self._scheme_cell))):
            draft.note(
                f"{quote(self._scheme_cell)} was read as a plain vote. The D means that "
                "diagnostics change the voting, and the model does not have that.",
                "diagnostic-voting",
            )
        if needed is not None and not 1 <= needed <= count:
            raise ModelError(f"{needed:,} of {count:,} units cannot be needed.")
        is_standby_scheme = self._scheme and self._standby_word
        if is_standby_scheme and "spares" not in self._numbers:
            # The units beyond those needed are spares. Hot spares are simply units in parallel.
            is_hot = _DORMANCY_OF_WORD[self._standby_word] == 1
            spares = self._numbers["spares"] = 0 if is_hot else count - (needed or count)
            count, needed = count - spares, None if spares else needed
        fields = self._capacity_from_scheme(capacity, draft)
        is_by_flow = needed is None or (self._scheme and self._scheme.share)
        if count > 1 and is_by_flow and (fields or capacity is not None):
            # With a demand, the flow decides how many units are enough.
            fields |= {"count": count, NEEDED_FOR_FULL_OUTPUT: needed or count}
        elif count > 1:
            fields |= {"count": count} | ({} if needed is None else {"needed": needed})
            if needed is None and not is_standby_scheme:
                heading = self._headings.get("count") or self._headings["needed"]
                draft.note(
                    f"A row stands for as many identical units as {quote(heading)} says, each "
                    "with the row's life, and all of them are needed.",
                    "count-applied",
                    "info",
                )
        return fields | self._spares(draft)

    def _capacity_from_scheme(self, stated: float | None, draft: FileDraft) -> dict[str, Any]:
        share = self._scheme.share if self._scheme else None
        if not share or self._scheme_detail != flows.AS_CAPACITIES:
            return {}
        if stated is not None and abs(stated - share) > _ROUNDED_PERCENT:
            raise ModelError(
                f"{quote(self._scheme_cell)} does not agree with the capacity of {stated:g}."
            )
        return {CAPACITY: flows.in_model_unit(Decimal(share), PERCENT, draft), FULL_OUTPUT: True}

    def check_spares_are_counted(self, role: str) -> None:
        """A cell that describes spares needs a number of spares, though that may be 0."""
        if "spares" not in self._numbers:
            raise ModelError(f"a {role} needs a number of spares in the same row.")

    def _count_and_needed(self, draft: FileDraft) -> tuple[int, int | None]:
        count, needed = self._numbers.get("count"), self._numbers.get("needed")
        if (parallel := self._numbers.get("parallel", 1)) > 1:
            if count not in (None, 1, parallel):
                raise ModelError(
                    f"a quantity of {count} and {parallel} in parallel do not make one block. "
                    "Give the units that are in series rows of their own."
                )
            count, needed = parallel, needed or (None if self._scheme else 1)
        scheme = self._scheme
        if scheme is None or (
            (scheme.times, scheme.extra) == (1, 0) and scheme.needed in (None, 1)
        ):
            # In a list that has only a "quantity required", that column is the quantity.
            needed = needed or (1 if parallel > 1 else None)
            return (count, needed) if count else (needed or 1, None)
        n = scheme.needed if scheme.needed is not None else needed
        if n is None:
            n = self._inferred_n(count, scheme, draft)
        total = scheme.times * n + scheme.extra
        if count not in (None, 1, total) or needed not in (None, n):
            raise ModelError(
                f"{quote(self._scheme_cell)} is {n} of {total} units, which does not agree with "
                "the row's other numbers of units."
            )
        return total, n

    def _inferred_n(self, count: int | None, scheme: keywords.Redundancy, draft: FileDraft) -> int:
        """The N of a scheme such as N+1, from the row's quantity or else from the user."""
        heading = self._headings["redundancy"]
        if count is not None and count > 1:
            draft.note(
                f"The quantity counts the redundant units of {quote(heading)} too: 3 units as N+1 "
                "are 2 out of 3.",
                "count-includes-redundancy",
            )
            return max((count - scheme.extra) // scheme.times, 1)
        if self._scheme_detail.isdecimal():
            return int(self._scheme_detail[:9])
        if count:
            return 1
        raise question(
            f"{quote(self._scheme_cell)} in {quote(heading)} does not say how many units are "
            "needed. Add a column 'needed' or 'quantity', or say what N is in all such rows.",
            "redundancy-open",
            "columns",
            column=heading,
            choices=[read_as(f"N is {n}", {heading: f"redundancy with N {n}"}) for n in (1, 2, 3)],
        )

    def _spares(self, draft: FileDraft) -> dict[str, Any]:
        number, word = self._numbers.get("spares", 0), self._standby_word
        if not number:
            if self._dormancy is not None or word:
                self.check_spares_are_counted("dormancy")
            return {}
        if number > MAX_SPARES:
            raise ModelError(f"a part has at most {MAX_SPARES:,} spares.")
        implied = _DORMANCY_OF_WORD.get(word, self._dormancy or 0.0)
        dormancy = implied if self._dormancy is None else self._dormancy
        if dormancy is None:
            raise ModelError("a warm spare needs a 'dormancy', from 0 for cold to 1 for hot.")
        if implied not in (None, dormancy):
            raise ModelError(f"a {word} spare cannot have a dormancy of {dormancy:g}.")
        if not word and "dormancy" not in self._headings:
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
        return {"spares": (Spare(dormancy=dormancy),) * number}
