"""Parse units, and check each against the quantity that it should measure."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.text.spelling import normalised, without_accents, word_set
from relcore.wording import quote

_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes minuten minutos 분 分 мин",
    "h": "hr hrs hour hours std stunde stunden betriebsstunden heure heures hora horas ora ore uur "
    "timmar godz saat ч час часов часы 시간 時間 小时 小時",
    "day": "d days tag tage tagen jour jours día días giorno giorni dag dagen gün сут дней "
    "일 日 天",
    "week": "wk wks weeks woche wochen semaine semaines semana semanas 주 週 周",
    "month": "mo mos mth mths months monat monate monaten mois mes meses mese mesi maanden мес "
    "개월 ヶ月 个月",
    "year": "y a yr yrs years annum jahr jahre jahren an ans année années año años anno anni jaar "
    "år rok lat yıl год года лет 년 연 年",
    "cycle": "cycles zyklen ciclos",
    "demand": "demands",
    "km": "kilometre kilometer kilometres kilometers км",
    "mile": "mi miles",
}
_BASES = {word: base for base, words in _SPELLINGS.items() for word in word_set(f"{base} {words}")}
_KILOMETRES = {
    **{word: Decimal(1) for word, base in _BASES.items() if base == "km"},
    **{word: Decimal("1.609344") for word, base in _BASES.items() if base == "mile"},
    **dict.fromkeys(word_set("m metre metres meter meters м"), Decimal("0.001")),
    **dict.fromkeys(("ft", "feet", "foot"), Decimal("0.0003048")),
}
_SECONDS = {
    "s": 1,
    "min": 60,
    "h": 3600,
    "day": 24 * 3600,
    "week": 168 * 3600,
    "month": 730 * 3600,
    "year": 8760 * 3600,
}
_MULTIPLIERS = {
    "": "1",
    "%": "1e-2",
    "percent": "1e-2",
    "pct": "1e-2",
    "ppm": "1e-6",
    "k": "1e3",
    "thousand": "1e3",
    "million": "1e6",
    "millions": "1e6",
    "mio": "1e6",
    "tsd.": "1e3",
    "mio.": "1e6",
    "‰": "1e-3",
    **dict.fromkeys(("'000", "000", "000s", "tsd", "тыс", "тыс.", "천", "千"), "1e3"),
    **dict.fromkeys(("만", "万"), "1e4"),
    **dict.fromkeys(("millones", "млн", "млн.", "백만", "百万"), "1e6"),
    "thousands": "1e3",
    "billion": "1e9",
}
_FRACTIONS = ("%", "percent", "pct", "‰", "ppm")
_NAMED_RATES = {"fit": "1e9", "fits": "1e9", "failures in time": "1e9", "fpmh": "1e6", "pmh": "1e6"}
FAILURES = word_set(
    "failure failures fail fails fault faults outage outages interruption interruptions breakdown "
    "breakdowns breaks ausfall ausfälle störungen fehler panne pannes défaillance défaillances "
    "fallo fallos falla fallas averías falha falhas guasto guasti storingen awarie arıza отказ "
    "отказов отказы 고장 故障"
)
_EVENTS = FAILURES | word_set(
    "f fel fr occ occurrence occurrences event events times repairs rep in no 회 건 回 件 次 раз"
)
_EVENT = re.compile(rf"\b(?:{'|'.join(sorted(_EVENTS))})\b\.?")
_PER = re.compile(r"/|\b(?:per|pro|par|por|je|в)\b")
_LENGTH = re.compile(
    rf"(?:(?<![\w^])(10*) ?|\b)(?:circuit[ -]|ckt[ -])?({'|'.join(_KILOMETRES)})\b"
)
_TIME_QUALIFIER = re.compile(
    r"\b(?:operating|running|flight|calendar|of|unit|device|component)[ -]"
)
_PERIOD = re.compile(
    r"(?P<mark>(?:(?:at|for|over|after|in|per|bei|nach|a|t|mission)\b ?|[@=/] ?)*)"
    r"(?P<number>one |[0-9][0-9,. ]*)?-?(?P<unit>[^\W\d]*)(?: mission)?"
)
_LONGEST = 60


class Unit(NamedTuple):
    """A unit as a multiple of a base unit.

    A value times `factor` is in `base`, or for a rate, per `base`. A rate may also be per `per_km`
    kilometres. A probability may refer to a `period`, which is in `base`. A length is in km.
    """

    base: str = ""
    factor: Decimal = Decimal(1)
    text: str = ""
    per_km: Decimal | None = None
    period: Decimal | None = None

    def same_as(self, other: "Unit") -> bool:
        return self._replace(text="") == other._replace(text="")


@lru_cache(maxsize=4096)
def parse_unit(text: str, quantity: str) -> Unit | None:
    """The unit of a "time", "rate", "probability", "length" or "share", if `text` is one."""
    words = " ".join(re.sub(r"[()\[\]{}]", " ", normalised(text)).split()).strip(" .:,")
    if words in ("", "-", "as given"):
        return Unit()
    if len(words) > _LONGEST:
        return None
    words = re.sub(r"^(?:in|en) ", "", words)
    parser = _PARSERS.get(quantity)
    unit = parser(without_accents(words)) if parser else None
    return unit and unit._replace(text=re.sub(r"\bfit(?=s?\b)", "FIT", words))


def _fraction(words: str) -> Unit | None:
    return Unit("", Decimal(_MULTIPLIERS[words])) if words in _FRACTIONS else None


def _probability(words: str) -> Unit | None:
    if words in ("per demand", "on demand", "/demand", "fraction"):
        return Unit()
    if (power := _multiplier(words)) and power < 1:
        return Unit("", power)
    scale = re.search(r"[%‰]|\b(?:percent|pct|ppm)\b", words)
    unit = _fraction(scale[0]) if scale else Unit()
    rest = words.replace(scale[0], "", 1).strip(" ,") if scale else words
    if not rest or unit is None:
        return unit
    match = _PERIOD.fullmatch(rest)
    if not match or not (match["mark"] or (match["number"] and match["unit"])):
        return None
    digits = re.sub(r"(?<=[0-9])(?<!^0)[,. ](?=[0-9]{3}\b)", "", match["number"] or "")
    digits = digits.strip().replace(",", ".").replace("one", "1")
    if match["unit"] not in _BASES and (match["unit"] or not digits):
        return None
    if not re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", digits or "1") or not Decimal(digits or 1):
        return None
    return unit._replace(base=_BASES.get(match["unit"], ""), period=Decimal(digits or 1))


def _share(words: str) -> Unit | None:
    """The unit of a fraction of time: a percentage, or a ratio such as hours per day."""
    spans = [_time(part.strip()) for part in _PER.split(words)]
    if len(spans) == 2 and spans[0] and spans[1] and {s.base for s in spans if s} <= {*_SECONDS}:
        return Unit("", spans[0].factor * ratio(spans[0].base, spans[1].base) / spans[1].factor)
    return _fraction(words)


def _length(words: str) -> Unit | None:
    return Unit("", _KILOMETRES[words]) if words in _KILOMETRES else None


def _time(words: str) -> Unit | None:
    words = _TIME_QUALIFIER.sub("", words).removeprefix("/").strip()
    for prefix, count in (("k", "k"), ("m", "million"), ("g", "billion")):
        words = re.sub(rf"^{prefix} ?(?=h(?:rs?|ours?)?$)", f"{count} ", words)
    words = re.sub(r"^(백만|百万|[천千만万]) ?", r"\1 ", words)
    words = re.sub(r"^([^\W\d]+) ?([x×*] ?1[0-9e^, ]+)$", r"\2 \1", words)
    match = re.fullmatch(r"(.*?)\s*([^\W\d]+)", words)
    size = _multiplier(match[1]) if match else None
    if match and size and match[2] in _BASES:
        return Unit(_BASES[match[2]], size)
    return None


def _rate(words: str) -> Unit | None:
    for name, hours in _NAMED_RATES.items():
        words = re.sub(rf"^{name}\b", f"/{hours} h", words)
    words = re.sub(r"\bp\.? ?a$", "/a", _EVENT.sub("", words))
    words = re.sub(r"([^\W\d]{1,9})(?<!\de)(?<!\be)\s*\^?-1(?![0-9])", r"/\1", words)
    words = re.sub(r"(?<=\d)[ ·⋅]1 ?/", "/", words)
    numerator, *denominators = (part.strip(" ·⋅") for part in _PER.split(words))
    multiplier = _multiplier(numerator)
    if not denominators:
        return (
            Unit("", multiplier)
            if multiplier and multiplier < 1 and numerator[-1].isdigit()
            else None
        )
    # "10^6/h" is refused, because it could mean a factor of 10^6 or of 10^-6.
    if not multiplier or multiplier > 1:
        return None
    denominator, per_km = " ".join(denominators), None
    span = _time(denominator) if len(denominators) == 1 else None
    if span is None and (length := _LENGTH.search(denominator)):
        per_km = Decimal(length[1] or 1) * _KILOMETRES[length[2]]
        span = _time(
            f"{denominator[: length.start()]} {denominator[length.end() :]}".strip(" ·⋅*.-×")
        )
        span = span if span and span.base in _SECONDS else None
    return span and Unit(span.base, multiplier / span.factor, per_km=per_km)


_PARSERS = {
    "time": _time,
    "log time": _time,
    "rate": _rate,
    "probability": _probability,
    "share": _share,
    "length": _length,
}


def _multiplier(words: str) -> Decimal | None:
    words = re.sub(r"^(?:[x×*]|one )\s*", "", words.strip())
    if words.removeprefix("1 ") in _MULTIPLIERS:
        return Decimal(_MULTIPLIERS[words.removeprefix("1 ")])
    if power := re.fullmatch(r"(?:1?e|10\^|10\*\*|10(?=-))([-+]?\d{1,2})", words):
        return Decimal(f"1e{power[1]}")
    return Decimal(re.sub(r"\D", "", words)) if re.fullmatch(r"10*(?:[ ,.]000)*", words) else None


def multiple(suffix: str) -> Decimal | None:
    """The factor that a suffix of a number stands for, such as 1000 for the k in 250k."""
    count = _MULTIPLIERS.get(suffix)
    return Decimal(count) if count and suffix.isalpha() and Decimal(count) > 1 else None


def base_of(time_unit: str) -> str:
    """The standard spelling of a unit of time, such as "h" for "hours"."""
    return _BASES.get(without_accents(time_unit), time_unit)


def is_clock_time(time_unit: str) -> bool:
    """Whether it converts to hours, as cycles and kilometres do not."""
    return base_of(time_unit) in _SECONDS


@lru_cache(maxsize=64)
def ratio(source: str, target: str) -> Decimal:
    """The factor that converts a time from the unit `source` to the unit `target`."""
    source, target = base_of(source), base_of(target)
    if not source or source == target:
        return Decimal(1)
    if source not in _SECONDS or target not in _SECONDS:
        raise ModelError(f"the unit {quote(source)} cannot be converted to {quote(target)}.")
    return Decimal(_SECONDS[source]) / _SECONDS[target]
