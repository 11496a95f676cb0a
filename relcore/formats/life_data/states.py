"""Whether a row's unit failed or was suspended, by the word in its cell."""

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
_OTHER = {"failed": "suspended", "suspended": "failed"}
_MOST_SINGLED_OUT = 4


def word_in(cell: object) -> str:
    return EMPTY if is_blank(cell) else without_accents(name_of(cell))


def states_in(layout: Layout, heading: str) -> dict[str, str]:
    """The state that each `word_in` the column stands for."""
    meaning, rows = layout.meanings[heading], layout.table.rows
    cells = Counter(name_of(row.cells.get(heading, "")) for row in rows)
    spelled = {word_in(cell): EMPTY if is_blank(cell) else cell for cell in cells}
    if meaning.detail:
        named = {without_accents(value) for value in meaning.detail.split("|")}
        if named.isdisjoint(spelled):
            raise ModelError(
                f"No cell of {quote(heading)} is {quote(meaning.detail)}. "
                f"It holds {quoted_list(spelled.values())}."
            )
        return {w: meaning.role if w in named else _OTHER[meaning.role] for w in spelled}
    if legend := terms.legend(heading):
        found = _by_legend(spelled.keys(), legend, meaning.role)
    else:
        found = _known(spelled.keys(), meaning.role, is_set_by_user=heading in layout.set_by_user)
    if unknown := [word for word in spelled if not found.get(word)]:
        place = next(row.place for row in rows if word_in(row.cells.get(heading, "")) == unknown[0])
        failed = [spelled[word] for word in spelled if found.get(word) == "failed"]
        open_words = [spelled[word] for word in unknown]
        raise _which_failed(place, heading, failed, open_words, spelled.values())
    return found


def _by_legend(found: Collection[str], legend: Mapping[str, str], role: str) -> dict[str, str]:
    def state(word: str) -> str:
        if word in FLAGS and role in _OTHER:
            return role if word in YES else _OTHER[role]
        return terms.state_of(word)

    states = {code: state(word) for code, word in legend.items()}
    # To explain one of 0 and 1 is to explain both.
    for code, other in ("01", "10"):
        if states.get(code) in _OTHER:
            states.setdefault(other, _OTHER[states[code]])
    return {word: states.get(word, terms.state_of(word)) for word in found}


def _known(found: Collection[str], role: str, *, is_set_by_user: bool) -> dict[str, str]:
    filled = {*found} - {EMPTY}
    # An F alone could be "failed" or "false", which disagree only under "Failed".
    if filled == {"f"} and (role != "failed" or EMPTY in found):
        return {"f": "failed"}
    if not filled <= FLAGS:
        return {word: terms.state_of(word) for word in filled}
    if role == "state" or (filled == {"f"} and not is_set_by_user):
        return {}
    states = {word: role if word in YES else _OTHER[role] for word in filled}
    # Where only some rows are ticked, the empty cells are the other answer.
    return states | ({EMPTY: _OTHER[role]} if filled.isdisjoint(NO) else {})


def _which_failed(
    place: str, heading: str, failed: list[str], unknown: list[str], every: Collection[str]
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
        none = failed_if() if failed else {heading: f"suspended if {'|'.join(every)}"}
        choices.append(read_as("a failure" if is_one else "all are failures", failed_if(*unknown)))
        choices.append(read_as("a suspension" if is_one else "all are suspensions", none))
    if len(unknown) == len(every):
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
