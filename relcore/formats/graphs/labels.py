"""Read the attributes in the label of a drawn block or link, as in "Pump, MTBF = 40000 h"."""

import html
import re
from collections.abc import Iterable
from typing import Any

from relcore.formats.graphs.groups import states_life
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.keywords import is_voting
from relcore.formats.text.numerals import is_number, parse_numeral
from relcore.formats.text.spelling import without_accents
from relcore.formats.text.units import parse_unit
from relcore.formats.text.vocabulary import MEASURES

_STATEMENT = re.compile(r"([^\W\d][^=:]{0,60}?) ?[=:] ?(.+)")
_BETWEEN_STATEMENTS = re.compile(r"[,;] (?=[^\W\d][^=:,;]{0,60}[=:])")
_IN_BRACKETS = re.compile(r"(.+?) \(([^()]*\d[^()]*)\)")
_TERM_AND_VALUE = re.compile(r"(\D{1,40}) (\d.*)")
_LINE_BREAK = re.compile(r"</?(?:br|div|p|li|tr|h\d|hr)\b[^<>]*+>", re.I)
_LONGEST = 300
_SCHEME = "scheme in the label"


def without_markup(text: str) -> str:
    text = re.sub(r"<sup\b[^<>]*+>", "^", _LINE_BREAK.sub("\n", text))
    text = re.sub(r"</?[a-zA-Z!][^<>]*+>", "", text)
    return without_entities(text)


def without_entities(text: str) -> str:
    """Replace only complete character entities, so that a name such as "R&D" is unchanged."""
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text)


def split(lines: Iterable[str]) -> tuple[list[str], list[tuple[str, str]]]:
    """The pieces of the name, and each stated attribute with its value."""
    words, stated = [], []
    for number, line in enumerate(lines):
        bracketed = _IN_BRACKETS.fullmatch(line) if len(line) <= _LONGEST else None
        if bracketed and states_life(dict(inner := split([bracketed[2]])[1])):
            stated += inner
            line = bracketed[1]
        for piece in _BETWEEN_STATEMENTS.split(line):
            if statement := _statement(piece, is_first=not number):
                stated.append(statement)
            else:
                words.append(piece)
    schemes = [
        word for word in re.findall(r"[\w+]+", " ".join(words)) if is_voting(without_accents(word))
    ]
    if len(schemes) == 1 and states_life(dict(stated)):
        stated.append((_SCHEME, schemes[0]))
    return words, stated


def _statement(piece: str, *, is_first: bool) -> tuple[str, str] | None:
    if match := _STATEMENT.fullmatch(piece):
        # A first line such as "Stage 1: 3-way valve" is a name.
        has_number = is_number(match[2]) or (not is_first and parse_numeral(match[2]))
        return (match[1], match[2]) if has_number or states_life({match[1]: match[2]}) else None
    # With no sign between them, only a unit tells "MTBF 5000 h" from a name such as "Rate 2".
    match = _TERM_AND_VALUE.fullmatch(piece)
    term, value = (match[1], match[2]) if match else ("failure rate", piece)
    numeral, meaning = parse_numeral(value), meaning_of(term)
    if not numeral or not meaning.is_exact or meaning.role not in ("rate", "mean", "repair"):
        return None
    is_named = bool(match) or numeral.unit in ("fit", "fits", "fpmh")
    unit = parse_unit(numeral.unit, MEASURES[meaning.role])
    return (term, value) if is_named and unit and unit.base else None


def extract_life(label: str, attributes: dict[str, Any]) -> str:
    """If a label states a life, add it to the attributes.

    Return the rest of the label, as the name.

    Labels from other programs hold many kinds of value, so "Q = 30" and "rate: 10" are not lives.
    """
    if len(label) > _LONGEST or not re.search(r"[^\W\d].*\d|\d.*[^\W\d]", label, re.S):
        return label
    lines = (" ".join(line.split()) for line in label.splitlines())
    words, stated = split(filter(None, lines))
    unambiguous = {name: value for name, value in stated if not _is_ambiguous(name, value)}
    if states_life(attributes) or not (states_life(unambiguous) or "R" in unambiguous):
        return label
    attributes |= dict(stated) | attributes
    return " ".join(words)


def _is_ambiguous(name: str, value: str) -> bool:
    numeral = parse_numeral(value)
    if numeral is None or name.casefold() in ("p", "q"):
        return True
    if name == "R":
        return not (is_number(value) and 0 < min(numeral.values.values()) < 1)
    return name.casefold() in ("rate", "mean", "life", "time") and not numeral.unit
