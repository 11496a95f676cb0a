"""Apply a spreadsheet's number format where it adds meaning: a unit, a scale or leading zeros.

The rules are those of ECMA-376, part 1, 18.8.31. Digits that a format rounds away are kept.
"""

import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\[\]]*\]|General|E[-+]|AM/PM|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)\]", re.I)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?", "general")
_MULTIPLES = {1: r"[kK]|thousand", 2: r"M|million|[mM]io\.?", 3: r"[GB]|bn|billion"}
_LONGEST = 255


class FormatSection(NamedTuple):
    """One section of a format, between semicolons.

    `kind` is "number", "duration", "date" or "words". `before` and `after` are the texts around the
    number, `thousands` counts the divisions by 1,000, and `zeros` is the width of zero padding.
    """

    kind: str
    condition: tuple[str, float] | None = None
    before: str = ""
    after: str = ""
    percent: bool = False
    thousands: int = 0
    zeros: int = 0


def section_for(value: float, number_format: str) -> FormatSection:
    sections = _sections(number_format[:_LONGEST])
    if any(section.condition for section in sections):
        for section in sections:
            if not section.condition or _COMPARISONS[section.condition[0]](
                value, section.condition[1]
            ):
                return section
    index = 0 if value > 0 else 1 if value < 0 else 2
    section = sections[index if index < len(sections) else 0]
    # A format may show zero as a dash, but the value is still zero.
    return sections[0] if section.kind == "words" and not section.before else section


def shown(value: float, section: FormatSection) -> float | str:
    """The number, or text where the format is part of its meaning: 90%, 2 years, the name 01."""
    if section.kind == "duration":
        return f"{_text(Decimal(f'{value * 24:.13g}'))} h"
    if section.kind == "words":
        return section.before or value
    number = Decimal(repr(value)).scaleb(2 * section.percent - 3 * section.thousands)
    if not (section.before or section.after or section.zeros):
        return float(number) if section.thousands else value
    text = _text(number)
    return section.before + (text.zfill(section.zeros) if text.isdigit() else text) + section.after


def _text(number: Decimal) -> str:
    if abs(number.adjusted()) > 30:
        return f"{number:e}"
    text = f"{number.normalize():f}"
    # With three decimals, the point could be taken for a thousands separator.
    return f"{text}0" if text[-4:-3] == "." else text


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[FormatSection]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    sections = [_section(tokens) for tokens in parts[:3] if "@" not in tokens]
    return sections or [FormatSection("number")]


def _section(tokens: list[str]) -> FormatSection:
    tests = (match for token in tokens if (match := _CONDITION.fullmatch(token)))
    condition = next(((test[1], float(test[2])) for test in tests), None)
    codes = [token.lower() for token in tokens]
    digits = [index for index, code in enumerate(codes) if code in _DIGITS]
    elapsed = any(re.fullmatch(r"\[(?:h+|m+|s+)\]", code) for code in codes)
    # Some programs do not quote the letters of a unit. Those come after the digits, unlike the
    # letters of a date or a time.
    if elapsed or {*"ymdhs"} & {*codes[: digits[0] if digits else None]}:
        is_duration = elapsed or ({*"hs"} & {*codes} and not {"y", "am/pm", "/", "-"} & {*codes})
        return FormatSection("duration" if is_duration else "date", condition)
    if not digits:
        words = _literal(tokens).strip()
        return FormatSection("words", condition, words if re.search(r"\w", words) else "")
    first, last = digits[0], digits[-1] + 1
    before, after = _literal(tokens[:first]).lstrip(), _literal(tokens[last:]).rstrip()
    # A comma that no digit follows divides by a thousand.
    pattern = "".join("0" if c in _DIGITS else c if c == "," else " " for c in codes)
    thousands = sum(map(len, re.findall(r"(?<=0),++(?!0)", pattern)))
    if thousands in _MULTIPLES and (suffix := re.match(f" ?(?:{_MULTIPLES[thousands]})", after)):
        thousands, after = 0, after[suffix.end() :]
    if not re.search(r"[\w%‰]", after):
        after = ""
    if "%" in before:
        before, after = "", f"%{after}"
    if not re.search(r"\w", before) or before.rstrip().endswith(("=", ":")):
        before = ""
    zeros = last - first if last - first > 1 and {*codes[first:last]} == {"0"} else 0
    return FormatSection("number", condition, before, after, "%" in codes, thousands, zeros)


def _literal(tokens: list[str]) -> str:
    shown = (token for token in tokens if token[0] not in "[_*,.")
    return "".join(t[1:-1] if t[0] == '"' else t.removeprefix("\\") for t in shown)
