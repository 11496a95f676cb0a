"""Guess a code page, and show the user a word in each that it could be."""

import re
import unicodedata

from relcore.formats.draft import Draft
from relcore.formats.questions import Choice
from relcore.formats.text.spelling import squashed
from relcore.formats.text.vocabulary import LABELS, TERMS
from relcore.wording import quote

_ALPHABETS = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1251", "cp1253", "cp850", "mac-roman")
_SYLLABARIES = ("cp949", "cp932", "gb18030", "cp950")
_OTHER_SCRIPTS = ("cp949", "gb18030", "cp950", "cp1251", "cp1253", "cp1255", "cp1256")
# A few names are too little for statistics, but one script throughout is a strong sign.
_SCRIPTS = {
    "cp949": ("euc_kr", "[ -~가-힣]+"),
    "cp932": ("cp932", "(?=.*[ぁ-ヿ])[ -~、-ヿ一-鿿！-～]+"),
}
_MOST_BYTES = 100_000
# Nearly all of Korean is written with a sixth of its syllables.
_USUAL_SYLLABLES = frozenset(
    "가각간감갑강개객거건검게격결경계고곡공과관광교구국군권규그극근글금급기김나난남내냉너널네년노"
    "농누느는능니다단달담당대더덕데도독동두드들등디라락란람랑래랙량러런레력련렬령로록론료루류률르"
    "름리린릴림립링마만말망매머메면명모목무문물미민밀바박반발방배백밸버번법베벨변별병보복본부북분"
    "불브블비빙사산삼상새생서석선설성세센셀소속손송수순스승시식신실심아안알압앙액야약양어언업없에"
    "엔여역연열영예오온온완왕외요용우운울워원월위유윤율으은을음응의이인일임입있자작장재저적전절점"
    "접정제조족종좌주준중증지직진질집차착창채처천철청체초총최추축출충측치카캐커컨컴케코콘크클타탄"
    "탑태탱터테토통트특티파판팬퍼펌페평포표품풍퓨프플피필하학한함합항해행향허험현형호홍화확환활황"
    "회효후흥히"
)
_WORD = re.compile(r'[^\t-\r ,;|"<>]+')
_SAMPLE = 400
_WORDS_SHOWN = 2
_MOST_CHOICES = 6
_TERMS = {term for term in (*LABELS, *TERMS) if len(term) > 2 or min(term) >= "\u2e80"}


def likeliest(data: bytes) -> str:
    """The code page in which most headings are known terms, or else that of the script."""
    guess = _by_script(data)
    if guess == "utf-8":
        return guess
    head = data[:_SAMPLE]
    known = {name: _known_terms(head, name) for name in (guess, *_SYLLABARIES, *_ALPHABETS)}
    better = (name for name in known if known[name] > known[guess] and _decodes(data, name))
    return max(better, key=known.__getitem__, default=guess)


def _known_terms(head: bytes, encoding: str) -> int:
    cells = {*re.split(r'[\t\r\n,;|"]', head.decode(encoding, errors="ignore"))}
    words = (re.split(r"[(\[]", cell)[0] for cell in cells)
    return sum(not word.isascii() and squashed(word) in _TERMS for word in words)


def _by_script(data: bytes) -> str:
    """Western European, unless the bytes beyond ASCII come in runs, as whole words do."""
    first = re.search(rb"[\x80-\xff]", data)
    sample = data[first.start() if first else 0 :][:_MOST_BYTES]
    mended = sample.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", mended)) > 3 * mended.count("\ufffd"):
        return "utf-8"  # With a stray byte or cut short, which decoding will report.
    if re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x83].){2}", sample):
        words = b" ".join(re.findall(rb"(?:[\x80-\xff][\x40-\x7e]?)+", sample)[:500])
        for encoding, (common_part, script) in _SCRIPTS.items():
            if re.fullmatch(script, words.decode(common_part, errors="replace")):
                return _checked(encoding, words)
        from charset_normalizer import from_bytes

        if best := from_bytes(data[:_MOST_BYTES], cp_isolation=list(_OTHER_SCRIPTS)).best():
            return _checked(best.encoding, words)
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


def _checked(guess: str, words: bytes) -> str:
    """A few words of another script often decode as Korean too, but to its rare syllables."""
    if guess not in ("cp949", "gb18030"):
        return guess
    text = words.decode("cp949", errors="replace")
    letters = {letter for letter in text if not letter.isascii()}
    if 3 * len(letters & _USUAL_SYLLABLES) > len(letters):
        return guess
    if re.fullmatch("(?:(?:[А-Я]?[а-я]++|[А-Я]{4,}+)(?: |$))+", words.decode("cp1251", "replace")):
        return "cp1251"
    others = (("gb18030", "gb2312"), ("cp932", "shift_jis"))
    return next((name for name, common_part in others if _decodes(words, common_part)), guess)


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
