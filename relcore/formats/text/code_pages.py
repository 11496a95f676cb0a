"""A code page can only be guessed, so the user is shown a word in each that it could be."""

import re
import unicodedata

from relcore.formats.draft import Draft
from relcore.formats.questions import Choice
from relcore.model.checks import quote

_ALPHABETS = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1251", "cp1253", "cp850", "mac-roman")
_SYLLABARIES = ("cp949", "cp932", "gb18030", "cp950")
_WORD = re.compile(r'[^\t-\r ,;|"<>]+')
_SAMPLE = 400
_WORDS_SHOWN = 2
_MOST_CHOICES = 6


def note_guess(data: bytes, text: str, encoding: str, draft: Draft) -> None:
    first = re.search(rb"[\x80-\xff]", data)
    if first is None or text.isascii():
        return
    start = max(data.rfind(b"\n", 0, first.start()) + 1, first.start() - 40)
    previews: dict[str, str] = {}
    others = (
        (*_ALPHABETS, *_SYLLABARIES) if encoding in _ALPHABETS else (*_SYLLABARIES, *_ALPHABETS)
    )
    for name in (encoding, *others):
        preview = _preview(data[start : start + _SAMPLE].decode(name, errors="replace"))
        if name == encoding or (_could_be_words(preview) and _decodes(data, name)):
            previews.setdefault(preview, name)
    choices = [Choice(preview, {"encoding": name}) for preview, name in previews.items()]
    draft.note(
        f"The text is not UTF-8 and was read as {encoding}. If {quote(choices[0].label)} looks "
        "wrong, name its encoding.",
        "encoding-guessed",
        choices=choices[:_MOST_CHOICES],
    )


def _preview(text: str) -> str:
    words = dict.fromkeys(word[:30] for word in _WORD.findall(text) if not word.isascii())
    return " ".join(list(words)[:_WORDS_SHOWN])


def _could_be_words(preview: str) -> bool:
    """Letters, in each word those of one script, and in a Latin word not all with accents."""
    for word in preview.split():
        if not all(c.isascii() or c.isalpha() or c in "°µ–’" for c in word):
            return False
        scripts = {unicodedata.name(c, "?").split()[0] for c in word if c.isalpha()}
        if scripts == {"LATIN"} and len(word) > 2 and not any(map(str.isascii, word)):
            return False
        if "LATIN" in scripts and len(scripts) > 1 and sum(map(str.isascii, word)) > 1:
            return False
    return bool(preview)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
