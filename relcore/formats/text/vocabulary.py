"""What a column heading or an attribute name means."""

import re
from functools import lru_cache
from typing import NamedTuple

from relcore.formats.text.units import Unit, parse_unit, plain
from relcore.model.lifetimes import DISTRIBUTIONS

FAMILIES = {name: each for each in DISTRIBUTIONS.values() for name in (each.dist, *each.aliases)}
_PARAMETERS = [each for family in DISTRIBUTIONS.values() for each in family.parameters().values()]
QUANTITIES = {each.name: each.quantity for each in _PARAMETERS}
"""The roles that are parameters of a life, and what each one measures."""

NAME_ROLES = ("node", "link", "id", "component", "shared")
"""The roles that can name a row of a component table, the strongest first."""

_ENDS = {
    "from": "from source src start origin tail begin upstream predecessor parent von quelle de "
    "desde origen 시작 출발",
    "to": "to target tgt end destination dest dst sink head finish downstream successor child "
    "nach ziel vers hasta destino 끝 도착 종료",
}
_POINTS = ("node", "bus", "vertex", "block", "point", "site", "station", "knoten", "노드")
# Written without spaces, the likeliest first.
_WORDS = {
    "id": "id identifier uid tag name label part item element equipment asset bezeichnung 이름",
    "node": "node nodeid nodename block blockid blockname vertex knoten 노드",
    "link": "link linkid linkname edge edgeid edgename branch branchid arc",
    "component": "component componentid componentname komponente bauteil 부품",
    "shared": "shared sharedcomponent sharedpart",
    "directed": "directed direction oneway isdirected unidirectional gerichtet richtung 방향",
    "two-way": "twoway bidirectional undirected bothways",
    "terminal": "terminal role",
    "vote": "vote votes voting",
    "x": "x",
    "y": "y",
    "life": "life lifetime",
    "dist": "dist distribution lifedistribution failuredistribution distributiontype verteilung "
    "분포",
    "unit": "unit units timeunit",
    **{name: " ".join(p.headings for p in _PARAMETERS if p.name == name) for name in QUANTITIES},
    "ignore": "ignore",
}
ROLES = ("from", "to", *_WORDS)

_NAMED_IN_HEADINGS = [name for name in DISTRIBUTIONS if name not in ("fixed", "gamma", "constant")]
# Words that may stand around a parameter's name without changing it.
_FILLER = re.compile(
    r"^(?:(?:link|edge|branch|node|block|component|part|" + "|".join(_NAMED_IN_HEADINGS) + r") )+"
    r"(?=\w)|\b(?:parameter|param|value)\b"
)
_SYMBOLS = ("r", "rt", "t", "f", "ft", "qt", "01", "0to1")
_RATES = {"fit rate": "FIT", "annual failure rate": "per year", "hourly failure rate": "per hour"}
_LONGEST = 120


class Meaning(NamedTuple):
    """A role with its unit, which is None if one is written but not known.

    Of two headings for one role, that with the lower `rank` is the likelier.
    """

    role: str = "ignore"
    unit: Unit | None = Unit()
    rank: int = 0


def _spellings() -> dict[str, tuple[str, int]]:
    words = {role: spellings.split() for role, spellings in _WORDS.items()}
    for (role, spellings), digit, letter, symbols in zip(
        _ENDS.items(), "12", "ab", ("u i fbus", "v j tbus"), strict=True
    ):
        stems = spellings.split()
        forms = [form for s in stems for p in _POINTS for form in (s + p, p + s)]
        forms += [point + mark for point in (*_POINTS, "end") for mark in (digit, letter)]
        named = [form + tail for form in (*stems, *forms) for tail in ("id", "name", "no")]
        words[role] = [stems[0], *forms, *stems[1:], *named, *symbols.split()]
    return {word: (role, rank) for role in words for rank, word in enumerate(words[role])}


_SPELLINGS = _spellings()
_BY_NAME = {
    w.casefold(): (p.name, 0) for p in _PARAMETERS for w in (p.name, p.symbol) if w
} | _SPELLINGS


def squashed(text: str) -> str:
    """Letters and digits alone, in lower case."""
    return re.sub(r"[\W_]", "", plain(text))


@lru_cache(maxsize=4096)
def meaning_of(heading: str, *, by_name: bool = False) -> Meaning:
    """With `by_name` a parameter is expected, so its bare name or symbol is enough."""
    words = _BY_NAME if by_name else _SPELLINGS
    if len(heading) > _LONGEST:
        return Meaning()
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=MT[BT]F)(?=[A-Z][a-z])| #\d+$", " ", heading))
    text = re.sub(r"^\W?(?:%|percent )\W*(.+)", r"\1 %", text)
    role, rank = words.get(squashed(text), ("", 0))
    if role and "%" not in text and "/" not in text:
        return Meaning(role, rank=rank)
    if re.match(r"fit|fpmh|failures", text) and (unit := parse_unit(text, "rate")):
        return Meaning("rate", unit)
    if text in _RATES:
        return Meaning("rate", parse_unit(_RATES[text], "rate"))
    return _parameter(_FILLER.sub("", text).strip(), words)


def _parameter(text: str, words: dict[str, tuple[str, int]]) -> Meaning:
    """A parameter's name, then perhaps its symbol, then perhaps its unit."""
    for word in reversed(list(re.finditer(r"[^\W\d]+", text))):
        role, rank = words.get(squashed(text[: word.end()]), ("", 0))
        rest = text[word.end() :].strip()
        if role not in QUANTITIES:
            continue
        if unit := _unit_after(role, rest):
            return Meaning(role, unit, rank)
        again = _parameter(rest.lstrip("([,:- "), words)
        if again.role == role:
            return again
        if word.end() > 1 and re.match(r"[(\[/%]|per |in ", rest):
            return Meaning(role, None, rank)
    return Meaning()


def _unit_after(role: str, rest: str) -> Unit | None:
    if QUANTITIES[role] == "probability":
        # "Reliability R(t)" and "Reliability at 500 h" are plain probabilities.
        if squashed(rest) in _SYMBOLS or re.match(r"\W*(?:at |@ ?)?\d+ ?[hdy]", rest):
            return parse_unit("%" if "%" in rest else "", "probability")
    elif not QUANTITIES[role] and squashed(rest) in ("1", "dimensionless"):
        return Unit()
    return parse_unit(rest, QUANTITIES[role])


def unit_in(heading: str, role: str) -> Unit:
    """The unit at the end of a heading whose name is not known, if there is one."""
    text = plain(heading[:_LONGEST])
    for start in re.finditer(r"[(\[/%]|(?<= )\w", text):
        if (unit := parse_unit(text[start.start() :], QUANTITIES[role])) and unit.text:
            return unit
    return Unit()
