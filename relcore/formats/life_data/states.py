"""Decide from the word in a cell whether the unit failed or was suspended."""

from collections import Counter
from collections.abc import Collection, Mapping

from relcore.errors import ModelError
from relcore.formats.draft import question
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.life_data import terms
from relcore.formats.questions import read_as, unused
from relcore.formats.text.keywords import FLAGS, NO, YES
from relcore.formats.text.numerals import is_blank
from relcore.formats.text.spelling import name_of, without_accents
from relcore.wording import quote, quoted_list

EMPTY = "(empty)"
_OPPOSITE = {"failed": "suspended", "suspended": "failed"}
_MOST_SINGLED_OUT = 4


def word_in(cell: object) -> str:
    return EMPTY if is_blank(cell) else without_accents(name_of(cell))


def states_in(layout: Layout, heading: str) -> dict[str, str]:
    """The state for each distinct word in the column, as `word_in` gives it."""
    meaning, rows = layout.meanings[heading], layout.table.rows
    cells = Counter(name_of(row.cells.get(heading, "")) for row in rows)
    spellings = {word_in(cell): EMPTY if is_blank(cell) else cell for cell in cells}
    if meaning.detail:
        named = {without_accents(value) for value in meaning.detail.split("|")}
        if named.isdisjoint(spellings):
            raise ModelError(
                f"No cell of {quote(heading)} is {quote(meaning.detail)}. "
                f"It holds {quoted_list(spellings.values())}."
            )
        return {w: meaning.role if w in named else _OPPOSITE[meaning.role] for w in spellings}
    if legend := terms.legend(heading):
        states = _by_legend(spellings.keys(), legend, meaning.role)
    else:
        states = _by_known_words(
            spellings.keys(), meaning.role, is_set_by_user=heading in layout.set_by_user
        )
    if unknown := [word for word in spellings if not states.get(word)]:
        place = next(row.place for row in rows if word_in(row.cells.get(heading, "")) == unknown[0])
        failed = [spellings[word] for word in spellings if states.get(word) == "failed"]
        unknown_words = [spellings[word] for word in unknown]
        raise _question_which_failed(place, heading, failed, unknown_words, spellings.values())
    return states


def _by_legend(words: Collection[str], legend: Mapping[str, str], role: str) -> dict[str, str]:
    def state(word: str) -> str:
        if word in FLAGS and role in _OPPOSITE:
            return role if word in YES else _OPPOSITE[role]
        return terms.state_of(word)

    states = {code: state(word) for code, word in legend.items()}
    # If the legend explains only one of 0 and 1, the other has the opposite meaning.
    for code, other in ("01", "10"):
        if states.get(code) in _OPPOSITE:
            states.setdefault(other, _OPPOSITE[states[code]])
    return {word: states.get(word, terms.state_of(word)) for word in words}


def _by_known_words(words: Collection[str], role: str, *, is_set_by_user: bool) -> dict[str, str]:
    filled = {*words} - {EMPTY}
    # An F alone could mean "failed" or "false". The two differ only under a heading such as
    # "Failed".
    if filled == {"f"} and (role != "failed" or EMPTY in words):
        return {"f": "failed"}
    if not filled <= FLAGS:
        return {word: terms.state_of(word) for word in filled}
    if role == "state" or (filled == {"f"} and not is_set_by_user):
        return {}
    states = {word: role if word in YES else _OPPOSITE[role] for word in filled}
    # Where only some rows are ticked, the empty cells are the other answer.
    return states | ({EMPTY: _OPPOSITE[role]} if filled.isdisjoint(NO) else {})


def _question_which_failed(
    place: str, heading: str, failed: list[str], unknown: list[str], all_words: Collection[str]
) -> ModelError:
    def failed_if(*values: str) -> dict[str, str]:
        return {heading: f"failed if {'|'.join([*failed, *values])}"}

    choices = []
    if unknown[1:]:
        singled = unknown[:_MOST_SINGLED_OUT]
        only = "only " * (len(unknown) > 2)
        choices += [
            read_as(f"{only}{quote(word)} is a failure", failed_if(word)) for word in singled
        ]
    if EMPTY in unknown and len(unknown) > 2:
        filled = (word for word in unknown if word != EMPTY)
        choices.insert(0, read_as("all but the empty ones", failed_if(*filled)))
    if len(unknown) != 2 or failed:
        is_one = len(unknown) == 1
        none = failed_if() if failed else {heading: f"suspended if {'|'.join(all_words)}"}
        choices.append(read_as("a failure" if is_one else "all are failures", failed_if(*unknown)))
        choices.append(read_as("a suspension" if is_one else "all are suspensions", none))
    if len(unknown) == len(all_words):
        choices.append(unused(heading))
    asked = (
        f"is {quote(unknown[0])}" if len(unknown) == 1 else f"which of {quoted_list(unknown)} is"
    )
    return question(
        f"{place}, column {quote(heading)}: {asked} a failure, and not a suspension "
        "(a unit that was still working)?",
        "which-failed",
        "columns",
        column=heading,
        choices=choices,
    )
