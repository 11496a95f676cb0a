"""Turn bytes into text. One call to chardet finds the encoding, unless the user names it.

Unicode encodings are recognised reliably. A code page can only be estimated from the frequencies
of its letters, and a few names are little evidence. So a code page comes with a warning, whose
choices show some of the file's non-ASCII words in each of the likeliest code pages.
"""

import re
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, question
from relcore.formats.questions import Choice
from relcore.wording import quote

# The encodings in which spreadsheets and editors save text. With all of chardet's encodings as
# candidates, short Western European files are more often taken for something else.
_CANDIDATES = (
    *("ascii", "utf-8", "utf-8-sig"),
    *(f"utf-{bits}{order}" for bits in (16, 32) for order in ("", "-le", "-be")),
    *(f"cp{number}" for number in range(1250, 1258)),
    *("cp932", "cp949", "gb18030", "big5hkscs", "cp850", "mac-roman"),
)
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19\x1b]")
_CODE_FENCE = re.compile(rb"(?:\xef\xbb\xbf)?\s*+```\w*+([\r\n].*)```\s*", re.S)
# A word with a non-ASCII byte. No separator is the second byte of a character in these encodings.
_SEPARATORS = rb'\t-\r ,;"<>'
_NON_ASCII_WORD = re.compile(rb"(?<![^%s])[^%s\x80-\xff]*+[^%s]+" % ((_SEPARATORS,) * 3))
_COMPARED_WORDS = 500
_PREVIEW_WORDS = 2
_SAMPLED, _MOST_CONTROLS, _MOST_ZEROS = 500, 20, 1
_MOST_CHOICES = 6


class DecodedText(NamedTuple):
    """A file's text and its encoding.

    If that is a guessed code page, `choices` has it first, and then the next likeliest ones.
    """

    text: str
    encoding: str
    was_detected: bool
    choices: list[Choice]

    @property
    def is_guess(self) -> bool:
        return self.was_detected and not self.encoding.startswith("utf")

    def add_note(self, draft: FileDraft) -> None:
        """Name an encoding that was detected, unless it is UTF-8."""
        if self.is_guess:
            draft.note(
                f"The text is not UTF-8 and was read as {self.encoding}. If "
                f"{quote(self.choices[0].label)} looks wrong, choose the right spelling or "
                "encoding, or save the file as UTF-8.",
                "encoding-guessed",
                choices=self.choices,
            )
        elif self.was_detected and self.encoding != "utf-8":
            text = f"The text was read as {self.encoding.upper()}."
            draft.note(text, "encoding-detected", "info")


def decode(data: bytes, encoding: str | None = None) -> DecodedText:
    """The text of a file, which must not be empty or binary."""
    data = without_code_fence(data)
    ranking = [encoding] if encoding else _detect(data)
    if not ranking:
        raise _not_text()
    try:
        # Editors leave a byte-order mark at the start, and old programs padding at the end.
        text = data.decode(ranking[0]).lstrip("\ufeff").rstrip("\x00\x1a")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise question(
            f"Line {line} is not valid {ranking[0]} text. The file is cut short, or has another "
            "encoding.",
            "encoding-wrong",
            "encoding",
        ) from None
    except (LookupError, ValueError):
        raise ModelError(f"The text cannot be read in the encoding {quote(encoding)}.") from None
    # A stray control character is reported later, with its place.
    if (
        text.count("\0") > _MOST_ZEROS
        or len(_CONTROL_CHARACTER.findall(text[:_SAMPLED])) > _MOST_CONTROLS
    ):
        raise _not_text()
    if not text.strip():
        raise ModelError("The file is empty.")
    decoded = DecodedText(text, ranking[0], not encoding, [])
    return decoded._replace(choices=_choices(data, ranking)) if decoded.is_guess else decoded


def _detect(data: bytes) -> list[str]:
    """The encodings that the data could have, the likeliest first. Binary data have none."""
    import chardet  # It is imported here to keep `import relcore` fast.

    # chardet's statistics come from prose. A table's numbers and tags mislead them: German is then
    # taken for Big5. So it gets only the non-ASCII words, except where zero bytes rule out words.
    is_wide = data.count(b"\0") > _MOST_ZEROS
    sample = data if is_wide else b" ".join(_non_ascii_words(data)).replace(b"\0", b"")
    results = chardet.detect_all(
        sample,
        ignore_threshold=True,
        max_bytes=len(sample) + 1,
        compat_names=False,
        include_encodings=_CANDIDATES,
    )
    names = (result["encoding"] for result in results)
    return ["utf-8" if name in ("ascii", "utf-8-sig") else name for name in names if name]


def _non_ascii_words(data: bytes) -> list[bytes]:
    return [] if data.isascii() else list(dict.fromkeys(_NON_ASCII_WORD.findall(data)))


def _choices(data: bytes, encodings: list[str]) -> list[Choice]:
    """One choice for each spelling of the words on which the likeliest encodings differ most."""

    def spelling(word: bytes, encoding: str) -> str:
        return word[:200].decode(encoding, errors="replace")[:30]

    words = _non_ascii_words(data)[:_COMPARED_WORDS]
    words.sort(key=lambda word: -len({spelling(word, encoding) for encoding in encodings[:3]}))
    encoding_by_preview: dict[str, str] = {}
    for encoding in encodings:
        preview = " ".join(spelling(word, encoding) for word in words[:_PREVIEW_WORDS])
        encoding_by_preview.setdefault(preview, encoding)
    choices = [Choice(text, {"encoding": name}) for text, name in encoding_by_preview.items()]
    return choices[:_MOST_CHOICES]


def _not_text() -> ModelError:
    return ModelError(
        "This is not a text file, or it is damaged: it holds control characters. "
        "relcore reads JSON, CSV, xlsx, GraphML, GML and DOT."
    )


def without_code_fence(data: bytes) -> bytes:
    """Text that is copied from a Markdown page may stand between lines of three backticks."""
    fenced = _CODE_FENCE.fullmatch(data)
    return fenced[1] if fenced else data


def line_of(text: str, position: int) -> int:
    """The number of the line that holds a position, with any kind of line ending."""
    return max(text.count("\n", 0, position), text.count("\r", 0, position)) + 1


def control_character_in(text: str) -> str:
    """The code of the first control character, such as U+0007, or nothing."""
    match = _CONTROL_CHARACTER.search(text)
    return f"U+{ord(match[0]):04X}" if match else ""


def refuse_control_characters(text: str) -> None:
    """For a text that is no table, and so has lines in place of cells."""
    if match := _CONTROL_CHARACTER.search(text):
        line, character = line_of(text, match.start()), control_character_in(match[0])
        raise ModelError(f"Line {line} holds the control character {character}.")
