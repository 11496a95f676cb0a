"""Cells that hold a word: a direction, or a node's role."""

from relcore.errors import ModelError
from relcore.formats.text.units import plain
from relcore.formats.text.vocabulary import squashed
from relcore.model.checks import quote

# A "required" sink is one of a system that must feed them all.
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
_YES = ("true", "yes", "y", "t", "1", "1.0", "x", "✓", "wahr", "ja", "vrai", "oui", "예")
_NO = ("false", "no", "n", "f", "0", "0.0", "-", "falsch", "nein", "faux", "non", "아니오")
_DIRECTIONS = {
    "forward": "directed oneway 1way uni unidirectional forward -> --> => → > 단방향",
    "back": "back backward reverse <- <-- ← <",
    "both": "undirected twoway 2way bi bidirectional both bothways <-> <--> <=> ↔ <> -- 양방향",
}
_WAYS = {word: way for way, words in _DIRECTIONS.items() for word in words.split()}


def direction(cell: object, role: str) -> str:
    """One of "forward", "back" and "both", from a column of role "directed" or "two-way"."""
    word = plain(str(cell))
    if word in _YES or word in _NO:
        return "forward" if (word in _YES) == (role == "directed") else "both"
    way = _WAYS.get(word) or _WAYS.get(squashed(word))
    if way is None:
        raise ModelError(f"{quote(cell)} is not a direction. Write yes, no, one-way or two-way.")
    return way
