"""Interpret a heading, or the name of an attribute, as a term with qualifiers and a unit.

A heading that is a known term as a whole is looked up directly. Otherwise every run of up to five
words is looked up, and the most specific term is chosen. The text around it is searched for a unit.
If unknown words remain, the heading gets no role, but only a `possible_role`. The cost is linear in
the number of words, and the results are cached.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from relcore.formats.text import lexicon
from relcore.formats.text.failure_classes import DANGEROUS, RATE_ROLES, class_in
from relcore.formats.text.spelling import normalised_key, without_accents, word_set, words_in
from relcore.formats.text.units import FAILURES, Unit, parse_unit
from relcore.formats.text.vocabulary import (
    FAMILIES,
    LABELS,
    LIFE_ROLES,
    MEASURES,
    NAME_ROLES,
    REPAIR_ROLES,
    TERMS,
    TERMS_BY_NAME,
    Meaning,
)

_LONGEST = 120
_MOST_WORDS_IN_TERM = 5
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})|(?<=MT[BT][FR])(?=[A-Z][a-z])| #\d+$")
_BRACKETS = re.compile(r"[(\[][^()\[\]]*(?:\([^()]*\)[^()\[\]]*)*[)\]]")
_WORD = re.compile(r"\b[bl]10\b|[^\W\d]+")
# Text that does not change the meaning: a symbol that repeats the term, a range or a 1 in place of
# a unit, a confidence level, and the handbook that a value comes from.
_IGNORED_TEXT = re.compile(
    r"\b[rqf] ?\(t\)|\(t\)|[(\[] ?(?:0 ?(?:\W+|to) ?1|1|-|dimensionless|h+:mm(?::ss)?) ?[)\]]"
    r"|\(?\b\d\d ?% ?(?:u?cl|confidence)\b\)?"
    r"|\bper (?:mil|iec|iso|sn|sr|telcordia|oreda|fides)\b[\w -]*$"
)
_PER_SOMETHING = re.compile(r"[(\[] ?1 ?/ ?[^\W\d]+ ?[)\]]")
_SCALING = re.compile(
    r"[%/^]|000|\de-?\d|\b(?:e-?\d|10-\d|per|k|thousands?|millions?|mio|mil+|tsd|тыс)\b"
)
_NUMBER_OF = re.compile(r"(?:number|no|nr|num|nb|nombre|numero|#)\W* (?:of|de|di) |(?:num|n|#) \w")
_AMBIGUOUS_RATE_WORDS = FAILURES | word_set(
    "frequency freq häufigkeit fréquence frecuencia taux tasa 빈도"
)
_NO_TERM = ("", 0)


class _HeadingTerm(NamedTuple):
    """A term that was found in a heading, with the text before and after it."""

    word: str
    role: str
    rank: int
    before: str
    after: str

    @property
    def is_ambiguous(self) -> bool:
        """Whether the word has other meanings too."""
        word = self.word
        is_letter = len(word) == 1 and word.isascii()
        return is_letter or word in lexicon.AMBIGUOUS_TERMS or word in _AMBIGUOUS_RATE_WORDS


@lru_cache(maxsize=1)
def _unspaced_words() -> re.Pattern[str]:
    """The terms that have no spaces around them, in Chinese, Japanese, Korean and German."""
    known = {*TERMS, *lexicon.NEUTRAL, *lexicon.PERIODS, *FAILURES, "단위", "単位", "单位"}
    words = [word for word in known if word[0] >= "\u2e80" or word in ("λ", "π", "ausfallrate")]
    return re.compile("|".join(sorted(words, key=lambda word: (-len(word), word))))


def spaced(heading: str) -> str:
    """The normalised heading, with spaces between words that were written together."""
    text = without_accents(_CAMEL.sub(" ", heading))
    # Pasted text loses its superscripts, so "per 106 hours" means per 10^6 hours.
    text = re.sub(r"(?<=per |../ |.../)10([69]) ?(?=h)", r"10^\1 ", text)
    return " ".join(_unspaced_words().sub(r" \g<0> ", text).split())


@lru_cache(maxsize=4096)
def meaning_of(heading: str, *, by_name: bool = False) -> Meaning:
    """The meaning of a heading. With `by_name`, a parameter's name or symbol is enough."""
    if len(heading) > _LONGEST:
        return Meaning()
    terms, text = TERMS_BY_NAME if by_name else TERMS, spaced(heading)
    key = normalised_key(text)
    if key in LABELS:
        role, rank = LABELS[key]
        return Meaning(role, rank=rank)
    if key in terms and key not in lexicon.RATE_NAMES_WITH_UNIT and not re.search("[%‰/]", text):
        return Meaning(terms[key][0], rank=terms[key][1])
    text = _IGNORED_TEXT.sub(" ", text).strip()
    if of_class := _rate_of_class(text):
        return of_class
    if label := _unit_or_distribution_of(text):
        return label
    matches = sorted(_terms_in(text, terms), key=_precedence)
    meaning = (
        _meaning_in_context(_combined(matches), terms, by_name=by_name) if matches else Meaning()
    )
    return meaning if meaning.role != "ignore" or meaning.possible_role else _without_term(text)


def _rate_of_class(text: str) -> Meaning | None:
    """The meaning of a heading such as "λDU (FIT)" or "Safe failures per year"."""
    (effect, detection), rest = class_in(text)
    role = RATE_ROLES.get((effect or DANGEROUS) + detection) if effect or detection else None
    if role is None or any(class_in(rest)[0]):
        return None
    rest = re.sub(r"\brates\b", "rate", rest)
    meaning = meaning_of(f"failure rate {rest}")
    names_rate = bool(meaning.unit_text) or meaning_of(rest).role == "rate"
    is_plain = effect and meaning.unit is not None and "sd" not in words_in(text)
    if meaning.role == "rate" and (names_rate or is_plain):
        return meaning._replace(role=role, is_exact=names_rate)
    if meaning.possible_role == "rate" and meaning.unit_text:
        return meaning._replace(possible_role=role)
    return None


def _unit_or_distribution_of(text: str) -> Meaning | None:
    """The meaning of a heading about another column: "MTBF unit", "Repair distribution"."""
    words = [word for word in words_in(text) if word not in ("of", "de")]
    for label, others in ((words[-1:], words[:-1]), (words[:1], words[1:])) if words[1:] else ():
        role = LABELS.get(label[0], _NO_TERM)[0]
        if role not in ("unit", "dist") or "per" in others or re.search(r"[(\[/]", text):
            continue
        other = meaning_of(" ".join(others))
        if role == "dist" and other.role == "repair":
            return Meaning("repair dist")
        is_life = other.role == "life"
        if role == "unit" and (is_life or MEASURES.get(other.possible_role or other.role)):
            return Meaning("unit", unit_of_role=other.possible_role or other.role, is_exact=False)
    return None


def _terms_in(text: str, terms: Mapping[str, tuple[str, int]]) -> Iterator[_HeadingTerm]:
    words = list(_WORD.finditer(text))
    for first, start in enumerate(words):
        for end in words[first : first + _MOST_WORDS_IN_TERM]:
            span = text[start.start() : end.end()]
            word = normalised_key(span)
            role, rank = terms.get(word, ("rate", 0) if word in _AMBIGUOUS_RATE_WORDS else _NO_TERM)
            if word == "r" and not first and re.search(r"\d", text):
                role = "reliability"
            if role and "/" not in span:
                closed = ")" if span.count("(") > span.count(")") else ""
                yield _HeadingTerm(
                    word, role, rank, text[: start.start()], text[end.end() :].removeprefix(closed)
                )


def _precedence(term: _HeadingTerm) -> tuple[int, int, int]:
    """Sort the most specific term first: "Spare MTBF" is an MTBF, but "Spare qty" counts spares."""
    if term.word in lexicon.RATE_NAMES_WITH_UNIT or term.role in ("count", "factor", "length"):
        tier = 3
    elif term.word in lexicon.GREEK:
        tier = 2
    elif term.is_ambiguous:
        tier = 1 if term.role in ("shape", "scale", "location", "needed") else 4
    else:
        tier = 0 if term.role in LIFE_ROLES else 1
    return tier, term.word in _AMBIGUOUS_RATE_WORDS or len(term.word) == 1, -len(term.word)


def _combined(terms: list[_HeadingTerm]) -> _HeadingTerm:
    """The first term, or its combination with a second one, such as "Repair" with "σ"."""
    best = terms[0]
    separate = [
        term
        for term in terms
        if len(term.before) + len(term.word) <= len(best.before)
        or len(term.after) + len(term.word) <= len(best.after)
    ]
    roles = {term.role for term in (best, *separate)}
    if "repair" in roles:
        for term in (best, *separate):
            is_other = term.word in FAILURES or parse_unit(term.word, "time")
            if f"repair {term.role}" in REPAIR_ROLES and not is_other:
                return term._replace(role=f"repair {term.role}", word="repair")
    if "detected beta" in roles and best.role.startswith("common cause"):
        return next(term for term in separate if term.role == "detected beta")
    if best.role == "common cause" and roles & {"shape", "factor", "common cause beta"}:
        return best._replace(role="common cause beta")
    return best


def _meaning_in_context(
    term: _HeadingTerm, terms: Mapping[str, tuple[str, int]], *, by_name: bool
) -> Meaning:
    """The meaning of a term, given the unit and the other words around it."""
    role = term.role
    unit, rest = _unit_around(term)
    named_families = [
        FAMILIES[w] for w in words_in(rest) if w in FAMILIES and w not in lexicon.NEUTRAL
    ]
    parameter = role.removeprefix("repair ")
    family = next(
        (
            candidate.dist
            for candidate in named_families
            if parameter in (*candidate.parameters(), "mean")
        ),
        "",
    )
    unknown = [w for w in words_in(rest) if not _is_neutral(w, role, terms)]
    if role == "repair":
        rest = re.sub(r"\bper (?:failure|fault|outage|event|repair)\b", "", rest)
        unknown = [word for word in unknown if word in words_in(rest)]
    if role == "count" and not unknown:
        rest = rest.replace("/", " ")
    meaning = Meaning(role, unit, term.rank, is_exact=not words_in(rest), family=family)
    if role == "spares":
        meaning = meaning._replace(detail=" ".join({"cold", "warm", "hot"} & {*words_in(rest)}))
    if role == "reliability" and term.word == "r" and unit.period is None and not by_name:
        return Meaning()
    words_outside_unit = words_in(re.split(r"/|\bper\b|\bin\b", _BRACKETS.sub("", rest))[0])
    scaling = _SCALING.search(re.sub(r"\bper (?=\w)(?:unit|item|part|system)", "", rest))
    is_scaled = scaling or (MEASURES.get(role) == "probability" and re.search(r"\d", rest))
    is_unit_unknown = is_scaled or (unknown and not unit.text and _BRACKETS.search(rest))
    if MEASURES.get(role) is not None and is_unit_unknown:
        meaning = meaning._replace(unit=None)
        is_word = len(term.word) > 1 or not term.word.isascii()
        if (
            not {*unknown} & {*words_outside_unit}
            and is_word
            and term.word not in _AMBIGUOUS_RATE_WORDS
        ):
            return (
                meaning
                if role in LIFE_ROLES
                else _as_possible_role(meaning, is_likely=not term.is_ambiguous)
            )
    if term.is_ambiguous and role == "rate":
        return _ambiguous_rate(meaning, term, words_in(rest), unknown)
    if not unknown and meaning.unit is not None:
        return meaning
    subject = subject_words(rest) if role == "count" else {*unknown}
    is_unrelated = role not in LIFE_ROLES and lexicon.UNRELATED_WORDS & subject & {*unknown}
    is_unrelated = is_unrelated or (role == "count" and FAILURES & {*words_in(rest)})
    is_symbol = term.word in lexicon.GREEK and role != "rate"
    if term.is_ambiguous or is_symbol or is_unrelated:
        return Meaning()
    return _as_possible_role(meaning, is_likely=True)._replace(is_named=True)


def _as_possible_role(meaning: Meaning, *, is_likely: bool) -> Meaning:
    return meaning._replace(
        role="ignore", possible_role=meaning.role, is_likely=is_likely, is_exact=False
    )


def _ambiguous_rate(
    meaning: Meaning, term: _HeadingTerm, others: list[str], unknown: list[str]
) -> Meaning:
    """A "rate" or "frequency" is a failure rate only if a word says so and the unit agrees."""
    of_failures = bool(FAILURES & {term.word, *others})
    per_time = bool(meaning.unit and meaning.unit.base)
    agrees = per_time if of_failures else term.word == "rate"
    if agrees and not unknown and meaning.unit is not None:
        return meaning._replace(is_exact=meaning.is_exact and term.word == "rate")
    if lexicon.UNRELATED_WORDS & {*unknown} or (meaning.unit is None and not of_failures):
        return Meaning()
    if term.word in FAILURES and unknown and not per_time:
        return Meaning()
    is_likely = per_time or (of_failures and term.word not in FAILURES)
    return _as_possible_role(meaning, is_likely=is_likely)._replace(is_named=of_failures)


def _is_neutral(word: str, role: str, terms: Mapping[str, tuple[str, int]]) -> bool:
    other = terms.get(word, _NO_TERM)[0]
    subject = "repair" if role in REPAIR_ROLES else role
    if word in lexicon.NEUTRAL or word in lexicon.NEUTRAL_BY_ROLE.get(subject, ()):
        return True
    if role in ("shape", "scale", "location") and (word in lexicon.GREEK or len(word) == 1):
        return True
    if role in ("reliability", "unreliability") and word in ("r", "f"):
        return True
    return (
        other in (role, subject)
        or (word in FAMILIES and (role in LIFE_ROLES or role in REPAIR_ROLES))
        or (word in _AMBIGUOUS_RATE_WORDS and role == "rate")
        or (other == "count" and role in ("needed", "spares", "parallel"))
        or (other, role) == ("shape", "common cause beta")
        or (role == "repair rate" and word in ("mu", "μ"))
    )


def _unit_around(term: _HeadingTerm) -> tuple[Unit, str]:
    """The unit that fits the term's quantity, and the text that is neither term nor unit."""
    quantity = MEASURES.get(term.role, "")
    periods = [word for word in words_in(term.before + " " + term.after) if word in lexicon.PERIODS]
    before, after = term.before, term.after
    implied = lexicon.RATE_NAMES_WITH_UNIT.get(term.word, "")
    if periods and quantity in ("rate", "probability"):
        before, after = (re.sub(rf"\b{periods[0]}\b", "", side) for side in (before, after))
        implied = implied or f"per {lexicon.PERIODS[periods[0]]}"
    if term.word == "r":
        after = re.sub(r"^ ?\((?=\d)", "(at ", after)
    for text, rest in _unit_candidates(before, after):
        joined = (f"{implied} {text}", f"{text} {implied}") if implied else ()
        for attempt in (*joined, text):
            if (unit := parse_unit(attempt, quantity)) and unit.text:
                return unit, rest
    named = (lexicon.RATE_NAMES_WITH_UNIT.get(word) for word in words_in(f"{before} {after}"))
    implied = implied or next(filter(None, named), "")
    return parse_unit(implied, quantity) or Unit(), f"{before} {after}"


def _unit_candidates(before: str, after: str) -> Iterator[tuple[str, str]]:
    """Each piece of text that could be a unit, the longest first, with the remaining text."""
    inside = {i for m in _BRACKETS.finditer(after) for i in range(m.start() + 1, m.end())}
    if before.strip() in ("%", "(%)", "percent"):
        yield f"% {after}", ""
    for start in re.finditer(r"^|(?<=[ ,:])\S|[(\[]", after):
        if start.start() not in inside:
            yield after[start.start() :].lstrip(" -:"), f"{before} {after[: start.start()]}"
    if len(before.strip()) > 1 and before.strip(" .") != "min":
        yield before, after
    text = f"{before} {after}"
    for group in _BRACKETS.finditer(text):
        rest = f"{text[: group.start()]} {text[group.end() :]}"
        yield group[0], rest
        parts = re.split(r"[,;] ", group[0][1:-1])
        for part in parts if parts[1:] else ():
            yield part, f"{rest} {' '.join(other for other in parts if other != part)}"


def subject_words(text: str) -> set[str]:
    """The words before "per" or "/", which name the subject: "Units" in "Units per floor"."""
    return {*words_in(re.split(r"/|\b(?:per|pro|je|par|por)\b", without_accents(text))[0])}


def _without_term(text: str) -> Meaning:
    """A heading with no known term may still suggest a role, by its unit or by a hint word."""
    words = {*words_in(text)}
    if lexicon.UNRELATED_WORDS & subject_words(re.split(r"[(\[]", text)[0]):
        return Meaning()
    hinted = next((role for role, hints in lexicon.HINTS.items() if hints & words), "")
    is_short = len(words) < 3 and not _BRACKETS.search(text)
    if (_NUMBER_OF.match(text) or (hinted == "count" and is_short)) and not words & FAILURES:
        return Meaning(possible_role="count", is_likely=True, is_named=not is_short, is_exact=False)
    share = unit_in(text, "share", strict=True)
    if share.text and (hinted == "duty" or share.text != "%"):
        return Meaning(unit=share, possible_role="duty", is_likely=hinted == "duty", is_exact=False)
    for role in ("rate", "mean"):
        unit = unit_in(text, MEASURES[role], strict=True)
        if unit.base not in ("", "s", "min", "km", "mile"):
            return Meaning(unit=unit, possible_role=role, is_likely=role == "rate", is_exact=False)
    if _PER_SOMETHING.search(text):
        return Meaning(possible_role="rate", is_named=True, is_exact=False)
    hinted = "mean" if re.match(r"mt[bt](?!r)", text) else hinted
    if hinted in ("redundancy", "spares"):
        return Meaning(possible_role=hinted, is_likely=True, is_exact=False)
    if hinted in ("rate", "mean", "duty"):
        return Meaning(possible_role=hinted, is_named=True, is_exact=False)
    return Meaning()


def roles_in(cells: Iterable[object]) -> set[str]:
    """The roles that these cells name, if they are headings."""
    return {meaning_of(cell).role for cell in cells if isinstance(cell, str)} - {"ignore"}


def is_unknown(heading: str) -> bool:
    """Whether the heading is neither that of a descriptive role nor known to be unrelated."""
    role, words = meaning_of(heading).role, words_in(heading)
    is_descriptive = role in ("from", "to", *NAME_ROLES, "type", "length", "location", "period")
    is_number = len(words) > 1 and words[-1] in ("no", "nr", "number") and words[0] != "total"
    is_unrelated = (lexicon.UNRELATED_WORDS | lexicon.DESCRIPTIVE) & subject_words(heading)
    is_harmless = is_descriptive or is_number or is_unrelated or heading.endswith("ID")
    return "units" in words or not is_harmless


def unit_in(heading: str, quantity: str, *, strict: bool = False) -> Unit:
    """The unit at the end of a heading whose words are not known, if there is one.

    If `strict`, the unit must fill a pair of brackets, or be longer than one letter.
    """
    text = without_accents(heading[:_LONGEST])
    starts = r"^(?=.*/)|[(\[]|(?<= )\w(?![^(\[]*[)\]])(?=.)" if strict else r"[(\[/%]|(?<= )\w"
    for start in re.finditer(starts, text):
        if (unit := parse_unit(text[start.start() :], quantity)) and unit.text:
            return unit
    return Unit()


def zero_based_end_roles(headings: Iterable[str]) -> dict[str, str]:
    """The corrected roles if the ends of links are numbered from 0, as in "bus0" and "bus1"."""
    names = {normalised_key(heading): heading for heading in headings}
    return {
        names[f"{name[:-1]}{digit}"]: role
        for name in names
        if name.endswith("0") and LABELS.get(name, _NO_TERM)[0] == "from"
        for digit, role in (("1", "to"), ("2", "ignore"))
        if f"{name[:-1]}{digit}" in names
    }
