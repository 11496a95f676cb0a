"""HTML tables for the pages and the reports. All their text is escaped."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import islice
from pathlib import Path

from dashboard.formatting import digits
from dashboard.formatting.markup import text_html
from dashboard.formatting.spreadsheets import Columns
from relcore import Estimate

MOST_ROWS = 200
# A narrow column may break a word only if it is longer than this.
_LONGEST_WORD = 16
STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Cell:
    """A table cell. `detail` is a second line, coloured if `tone` is "better" or "worse".

    `remark` is a further line, and `swatch` is the colour of a small square before the text.
    """

    text: str
    detail: str = ""
    tone: str = ""
    swatch: str = ""
    interval: str = ""
    remark: str = ""

    @classmethod
    def of(cls, estimate: Estimate | None, complement: Estimate | None = None) -> "Cell":
        return cls(
            digits.estimate(estimate, complement), interval=digits.interval(estimate, complement)
        )

    @classmethod
    def brief(cls, estimate: Estimate | None) -> "Cell":
        """An exact figure with four digits, which is enough for a ranking, or an interval."""
        if estimate is None or estimate.low < estimate.high:
            return cls.of(estimate)
        return cls(digits.number(estimate.value, 4))

    @classmethod
    def minutes(cls, estimate: Estimate | None) -> "Cell":
        """A time in minutes, converted to the clearest unit."""
        text, interval = digits.minutes(estimate) if estimate else (digits.MISSING, "")
        return cls(text, interval=interval)

    @classmethod
    def share(cls, estimate: Estimate) -> "Cell":
        """A fraction as a percentage."""
        if math.isnan(estimate.value):
            return cls(digits.MISSING)
        if estimate.low < estimate.high:
            value, low, high = (
                digits.percent(x, 2) for x in (estimate.value, estimate.low, estimate.high)
            )
            return cls(value, interval=f"{low} to {high}")
        return cls(digits.brief_percent(estimate.value))

    def __str__(self) -> str:
        return f"{self.text} ({self.interval})" if self.interval else self.text


def html_table(columns: Columns, *, text_columns: int = 1, most_rows: int = MOST_ROWS) -> str:
    """The first `text_columns` columns are aligned left, and the others right, as numbers."""
    kinds = [' class="text"' if n < text_columns else "" for n in range(len(columns))]
    head = "".join(f"<th{k}>{text_html(name)}</th>" for k, name in zip(kinds, columns, strict=True))
    # On a phone the row of headings is hidden, and each cell shows its own.
    tags = [f'<td{k} data-label="{escape(name)}">' for k, name in zip(kinds, columns, strict=True)]
    rows = (
        "".join(f"{tag}{''.join(_content(c))}</td>" for tag, c in zip(tags, row, strict=True))
        for row in islice(zip(*columns.values(), strict=True), most_rows)
    )
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    if (more := len(list(next(iter(columns.values())))) - most_rows) > 0:
        rest = f"{more:,} more rows are in the CSV and Excel files."
        body += f'<tr><td class="text" colspan="{len(columns)}">{rest}</td></tr>'
    return f'<table class="figures"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def scrolling_table(columns: Columns, most_height: int, text_columns: int = 1) -> str:
    """The table with its style sheet, in a scrolling box of limited height, for a page."""
    box = f'<div class="table-box" style="--height:{most_height}px" tabindex="0">'
    return f"<style>{STYLE}</style>{box}{html_table(columns, text_columns=text_columns)}</div>"


def _content(value: object) -> Iterator[str]:
    cell = value if isinstance(value, Cell) else Cell(str(value))
    if cell.swatch:
        yield f'<i class="swatch" style="background:{escape(cell.swatch)}"></i>'
    has_long_word = any(len(word) > _LONGEST_WORD for word in cell.text.split())
    text = text_html(cell.text)
    yield f'<span class="long">{text}</span>' if has_long_word else text
    if cell.interval:
        yield f' <span class="interval">({text_html(cell.interval)})</span>'
    if cell.detail:
        yield f'<small class="{escape(cell.tone)}">{text_html(cell.detail)}</small>'
    if cell.remark:
        yield f"<small>{text_html(cell.remark)}</small>"
