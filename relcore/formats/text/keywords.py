"""Parse cells that hold a keyword: a direction, a terminal, a status or a redundancy scheme."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.text.numerals import is_blank
from relcore.formats.text.spelling import (
    name_of,
    normalised,
    normalised_key,
    without_accents,
    word_set,
    words_in,
)
from relcore.wording import quote

# If the sinks are "required", the system works only while it reaches all of them.
TERMINALS = {
    "source": ("source",),
    "start": ("source",),
    "input": ("source",),
    "sink": ("sink",),
    "target": ("sink",),
    "end": ("sink",),
    "output": ("sink",),
    "sourceandsink": ("source", "sink"),
    "requiredsink": ("sink", "all"),
    "sourceandrequiredsink": ("source", "sink", "all"),
}
EMPTY = "(empty)"
"""The name of an empty cell in a list of values."""
TICKS = word_set("x ✓ ✔")
YES = TICKS | word_set("true yes y t 1 1.0 wahr ja vrai oui sí sim tak evet да 예 はい 是")
NO = word_set(
    "false no n f 0 0.0 - falsch nein faux non não nee nej nie hayır нет 아니오 아니요 いいえ 否"
)
FLAGS = YES | NO
_IN_SERVICE = word_set(
    "inservice inuse inoperation active on online running operating operational energized enabled "
    "installed existing live up ok normal inbetrieb aktiv ein enservice actif enservicio activo "
    "ativo attivo вработе 운전 운전중 가동 사용 稼働 運転 运行"
)
OUT_OF_SERVICE = word_set(
    "outofservice notinservice notinuse oos inactive off offline disabled decommissioned retired "
    "notfitted notinstalled notused "
    "removed abandoned dismantled mothballed außerbetrieb inaktiv stillgelegt horsservice inactif "
    "fueradeservicio inactivo inativo выведен 정지 철거 미사용 휴지 停止 停运"
)
# The added words are ambiguous: an open pipe carries flow, but an open switch does not.
DOUBTFUL_STATES = OUT_OF_SERVICE | word_set(
    "open closed normallyopen standby planned out future proposed obsolete deleted offen "
    "geschlossen geplant ouvert fermé"
)
_OUT_OF = re.compile(
    r"(\d{1,9}) ?(?:oo|o\.o\.|-?out[- ]of-?|of|von|v|aus|sur|de|/) ?(\d{1,9})(?:d|:g)?"
)
_CAPACITIES = re.compile(r"(\d{1,9}) ?[x×*] ?(\d{1,3}(?:[.,]\d+)?) ?%")
_PLUS = re.compile(r"(?:(\d{1,9})|(\d?) ?n)(?: ?\+ ?(\d{1,9}))?")
_MENTIONS_REDUNDANCY = re.compile(
    r"\b(?:\d+ ?oo ?\d+|n ?\+ ?\d|\d ?(?:out )?of ?\d\b|\d ?[x×] ?\d+ ?%|duty ?/ ?standby)"
    r"|^(?:\d ?[+/] ?\d|2v[34]|(?:in )?parallel|redundant|(?:hot|warm|cold) (?:standby|spare))$"
)
_MENTIONS_SEVERAL = re.compile(
    r"^(?:[2-9]|\d\d+) ?[x×] [^\W\d]|[^\W\d] \(?[x×] ?(?:[2-9]|\d\d+)\)?$|\b\doo[2-9]\b"
    r"|^([A-Z]{1,3})\d+(?:, ?\1\d+)+$"
)
_SUGGESTS_REDUNDANCY = re.compile(
    r"redundan|stand-?by|parallel|back-?up|\b(?:enough|suffic|either)|^(?:or|p)$"
)
_NAMED_SCHEMES = {
    **dict.fromkeys(word_set("simplex single series keine aucune ninguna 없음") | NO, "1oo1"),
    **dict.fromkeys(("duplex", "dual"), "1oo2"),
    "tmr": "2oo3",
}
CHOICE_SYNONYMS = {
    **dict.fromkeys(word_set("agebased runningtime runninghours operatinghours usage"), "age"),
    **dict.fromkeys(
        word_set("calendarbased calendartime block fixed periodic kalender"), "calendar"
    ),
}
"""Other words for the values of a field that is a choice."""
_DIRECTIONS = {
    "forward": "directed oneway 1way uni unidirectional forward -> --> => → > 단방향",
    "back": "back backward reverse <- <-- ← <",
    "both": "undirected twoway 2way bi bidirectional both bothways <-> <--> <=> ↔ <> -- 양방향",
}
_DIRECTION_BY_WORD = {
    word: direction for direction, words in _DIRECTIONS.items() for word in words.split()
}


def word_in(cell: object) -> str:
    """A cell as a word that can be compared with others."""
    return EMPTY if is_blank(cell) else without_accents(name_of(cell))


def group_of(cell: object, groups: Iterable[tuple[str, str]]) -> str:
    """The first group that lists the cell among its values, which are separated by "|"."""
    spellings = {f"|{word}|" for word in (word_in(cell), without_accents(str(cell)))}
    for role, values in groups:
        if any(spelling in _listed(values) for spelling in spellings):
            return role
    return ""


@lru_cache(maxsize=16)
def _listed(values: str) -> str:
    return "|".join(map(without_accents, f"|{values}|".split("|")))


def parse_direction(cell: object, role: str) -> str:
    """One of "forward", "back" and "both", from a column of role "directed" or "two-way"."""
    word = normalised(str(cell))
    if without_accents(word) in YES or without_accents(word) in NO:
        return "forward" if (without_accents(word) in YES) == (role == "directed") else "both"
    direction = _DIRECTION_BY_WORD.get(word) or _DIRECTION_BY_WORD.get(normalised_key(word))
    if direction is None:
        raise ModelError(f"{quote(cell)} is not a direction. Write yes, no, one-way or two-way.")
    return direction


def in_service(cell: object, role: str) -> bool | None:
    """Whether a cell of an "in service" or "out of service" column means in service.

    None if unclear.
    """
    word = without_accents(str(cell))
    if word in YES or word in NO:
        return (word in YES) == (role == "in service")
    word = normalised_key(word)
    return True if word in _IN_SERVICE else False if word in OUT_OF_SERVICE else None


class Redundancy(NamedTuple):
    """A scheme with `times` * N + `extra` units. N is the number `needed`, if it is stated.

    `share` is the capacity of one unit in percent, in a scheme such as 3x50%.
    """

    needed: int | None
    times: int = 1
    extra: int = 0
    share: float | None = None


def redundancy(cell: object) -> Redundancy | None:
    """The scheme in a cell such as 2oo3, 2 of 3, 3x50%, 2+1, N+1 or 2N."""
    word = without_accents(str(cell))
    word = _NAMED_SCHEMES.get(word, word)
    if match := _OUT_OF.fullmatch(word):
        return Redundancy(int(match[1]), extra=int(match[2]) - int(match[1]))
    if (match := _CAPACITIES.fullmatch(word)) and (share := float(match[2].replace(",", "."))):
        # Round up, with a tolerance of 2%, so that three units of 33% give the full capacity.
        needed = -int(-98 // share)
        return Redundancy(needed, extra=int(match[1]) - needed, share=max(share, 100 / needed))
    if (match := _PLUS.fullmatch(word)) and (match[3] or not match[1]) and match[2] != "0":
        return Redundancy(
            int(match[1]) if match[1] else None, int(match[2] or 1), int(match[3] or 0)
        )
    return None


def is_redundancy(word: str) -> bool:
    return redundancy(word) is not None


def is_capacity_scheme(word: str) -> bool:
    scheme = redundancy(word)
    return bool(scheme and scheme.share)


def is_voting(word: str) -> bool:
    """Whether the word can only be a redundancy scheme. "2 of 3" could also be a page number."""
    return re.fullmatch(r"\d+oo\d+d?|n ?\+ ?\d", word) is not None


def mentions_redundancy(word: str) -> bool:
    return _MENTIONS_REDUNDANCY.search(word[:200]) is not None


def mentions_several_units(name: str) -> bool:
    """True for names such as "20 x capacitor", "Pump (x2)", "C1, C2, C3" and "Sensors 2oo3"."""
    return _MENTIONS_SEVERAL.search(name[:200]) is not None


def suggests_redundancy(word: str) -> bool:
    """Whether a comment suggests that not all of a row's units are needed."""
    return _SUGGESTS_REDUNDANCY.search(word[:200]) is not None


def mentions_out_of_service(comment: str) -> bool:
    """True for a comment such as "removed in 2019". The word "off" alone is too ambiguous."""
    words = words_in(comment[:200])
    spans = (
        "".join(words[start : start + size]) for start in range(len(words)) for size in (1, 2, 3)
    )
    return any(span in OUT_OF_SERVICE and span not in ("off", "oos") for span in spans)
