"""The words for the classes of failure in IEC 61508: dangerous or safe, and detected or not."""

import re
from typing import NamedTuple

from relcore.formats.text.spelling import normalised_key, without_accents, word_set, words_in
from relcore.formats.text.units import FAILURES

DANGEROUS, SAFE, NO_EFFECT, DETECTED, UNDETECTED = "D", "S", "N", "D", "U"
RATE_ROLES = {
    "DU": "du rate",
    "DD": "dd rate",
    "SU": "su rate",
    "SD": "sd rate",
    "D": "dangerous rate",
    "S": "safe rate",
}
"""The role of the column that holds the failure rate of each class."""

_FOUND = (
    r"(?:detect(?:ed|able|ee?s?|ad[oa]s?)|revealed|diagnosed|(?:erkannt|entdeckt|erkennbar)\w{0,2}|"
    r"rilevat\w|gedetecteerd|обнаруж\w+|검출|감지|検出|检测)"
)
_EFFECTS = {
    NO_EFFECT: r"no (?:effect|part)|(?:ohne|keine) auswirkung|sans effet|sin efecto|don.?t care",
    DANGEROUS: r"dangerous|danger|dang|unsafe|gefahr(?:lich|bringend)\w{0,2}|dangereu\w+|"
    r"peligros\w+|pericolos\w|perigos\w+|gevaarlijke?|опасн\w+|위험|危険|危险",
    SAFE: r"safe|spurious(?: trips?)?|(?:sicher|ungefahrlich)(?:e[rns]?)?|sure?s|sure|"
    r"segur[oa]s?|sicur\w|veilige?|безопасн\w+|안전|安全",
}
_DETECTIONS = {
    UNDETECTED: rf"(?:un|not|nicht|non|no|nao|niet|не|미|未)[ -]?{_FOUND}|undet|hidden|latent",
    DETECTED: rf"{_FOUND}|det|evident",
}
# Before a noun, "du" is French. Alone, D and S count only as the subscript of λ.
_SYMBOL = re.compile(
    r"(?:(?<=lambda)|\bl?)(?!du (?!rate|fail|fit|in |per |pro |par )[a-z])([ds])([du])\b"
    r"|(?:(?<=λ )|(?<=lambda)|(?<=lambda ))([ds])\b(?!['’])"
)


class FailureClass(NamedTuple):
    """Each is a letter, or empty if it is not stated."""

    effect: str = ""
    detection: str = ""

    @property
    def has_no_effect(self) -> bool:
        return self.effect == NO_EFFECT


_FILLERS = FAILURES | word_set("λ lambda and und et y")
_WORDS_BY_ROLE = {
    "mode": {FailureClass(SAFE): word_set("s")},
    "effect": {
        FailureClass(DANGEROUS): word_set("d fail fails failure failtodanger lossoffunction"),
        FailureClass(SAFE): word_set("s trip falsetrip nuisancetrip"),
        FailureClass(NO_EFFECT): word_set("ne none keine aucun ninguno"),
    },
    "detection": {
        FailureClass("", UNDETECTED): word_set("u h test prooftest periodictest inspection"),
        FailureClass("", DETECTED): word_set(
            "d e diagnostic diagnostics selftest alarm automatic immediate online diagnose"
        ),
    },
}


def class_in(text: str) -> tuple[FailureClass, str]:
    """The class that a heading or a cell names, and the rest of its text."""
    text, letters = without_accents(text), []
    for patterns in (_EFFECTS, _DETECTIONS):
        found = ""
        for letter, pattern in patterns.items():
            text, count = re.subn(rf"(?<![a-zа-я])(?:{pattern})(?![a-zа-я])\.?", " ", text)
            found += letter if count else ""
        letters.append(found)
    if symbol := _SYMBOL.search(text):
        letters = [(symbol[1] or symbol[3]).upper(), (symbol[2] or "").upper() or letters[1]]
        text = _SYMBOL.sub(" ", text, count=1)
    if any(len(found) > 1 for found in letters):
        return FailureClass(), text
    return FailureClass(*letters), re.sub(r"[(\[][ ,]*[)\]]", " ", text).strip(" ,-:")


def class_named(cell: str, role: str) -> FailureClass | None:
    """The class in a cell that says nothing else, under a heading that has this role."""
    key = normalised_key(cell)
    for failure_class, words in _WORDS_BY_ROLE.get(role, {}).items():
        if key in words:
            return failure_class
    failure_class, rest = class_in(cell[:80])
    return failure_class if any(failure_class) and {*words_in(rest)} <= _FILLERS else None
