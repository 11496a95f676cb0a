"""One spelling for words that people write in many ways."""

import re
import unicodedata
from functools import lru_cache

_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_ACCENTS = re.compile("[\u0300-\u036f]")


def normalised(text: str) -> str:
    """Lower case, with one spelling for powers, minus signs and spaces."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text))
    return " ".join(text.casefold().replace("−", "-").replace("_", " ").split())


def without_accents(text: str) -> str:
    """Plain, and without accents, which people leave out as often as not."""
    text = normalised(text)
    if text.isascii():
        return text
    bare = _ACCENTS.sub("", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", bare).replace("ı", "i")


@lru_cache(maxsize=4096)
def normalised_key(text: str) -> str:
    """Folded, with letters and digits alone."""
    return re.sub(r"[\W_]", "", without_accents(text))


def words_in(text: str) -> list[str]:
    return re.findall(r"[^\W\d]+", without_accents(text))


def word_set(words: str) -> frozenset[str]:
    return frozenset(without_accents(words).split())


def name_of(cell: object) -> str:
    """A cell as a name: the spreadsheet's 3.0 is the node '3'."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
