"""Normalise text, so that different spellings of a word compare as equal."""

import re
import unicodedata
from functools import lru_cache

_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_ACCENTS = re.compile("[\u0300-\u036f]")


def normalised(text: str) -> str:
    """The text in lower case, with one spelling for powers, minus signs and spaces."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text))
    return " ".join(text.casefold().replace("−", "-").replace("_", " ").split())


@lru_cache(maxsize=4096)
def without_accents(text: str) -> str:
    """The normalised text without its accents, which people often leave out."""
    text = normalised(text)
    if text.isascii():
        return text
    bare = _ACCENTS.sub("", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", bare).replace("ı", "i")


@lru_cache(maxsize=4096)
def normalised_key(text: str) -> str:
    """A key for lookups: only the text's letters and digits, in lower case with no accents."""
    return re.sub(r"[\W_]", "", without_accents(text))


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W\d]+", without_accents(text))


def word_set(words: str) -> frozenset[str]:
    """The set of the words in a text, each in lower case with no accents."""
    return frozenset(without_accents(words).split())


def name_of(cell: object) -> str:
    """A cell as a name. A spreadsheet stores the name 3 as the number 3.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
