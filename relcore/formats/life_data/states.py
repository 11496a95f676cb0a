"""Decide from the word in a cell whether the unit failed or was suspended."""

from collections.abc import Collection, Iterator, Mapping

from relcore.errors import ModelError
from relcore.formats.life_data import terms
from relcore.formats.life_data.roles import OPPOSITE, STATES
from relcore.formats.questions import Question, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import MOST_SUGGESTED
from relcore.formats.text.keywords import EMPTY, FLAGS, NO, YES, group_of, word_in
from relcore.wording import quote, quoted_list


def known_states(layout: Layout, heading: str) -> dict[str, str]:
    """The state of each word in the column, as `word_in` gives it. An unknown word has none."""
    meaning, values = layout.meanings[heading], layout.contents[heading].values
    words = [word_in(value) for value in values]
    if meaning.groups:
        states = {word_in(value): group_of(value, meaning.groups) for value in values}
        if not any(states.values()):
            raise ModelError(
                f"No cell of {quote(heading)} is {quote(meaning.groups[0][1])}. "
                f"It holds {quoted_list(values)}."
            )
        others = "failed" if "suspended" in dict(meaning.groups) else "suspended"
        return {word: state or others for word, state in states.items()}
    role = meaning.role if meaning.role in STATES else "state"
    if legend := terms.legend(heading):
        return _by_legend(words, legend, role)
    return _by_known_words(words, role, is_set_by_user=heading in layout.set_by_user)


def _by_legend(words: Collection[str], legend: Mapping[str, str], role: str) -> dict[str, str]:
    def state(word: str) -> str:
        if word in FLAGS and role in OPPOSITE:
            return role if word in YES else OPPOSITE[role]
        return terms.state_of(word)

    states = {code: state(word) for code, word in legend.items()}
    # If the legend explains only one of 0 and 1, the other has the opposite meaning.
    for code, other in ("01", "10"):
        if states.get(code) in OPPOSITE:
            states.setdefault(other, OPPOSITE[states[code]])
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
    states = {word: role if word in YES else OPPOSITE[role] for word in filled}
    # Where only some rows are ticked, the empty cells are the other answer.
    return states | ({EMPTY: OPPOSITE[role]} if filled.isdisjoint(NO) else {})


def which_failed(layout: Layout) -> Iterator[Question]:
    """The rule that lets the user sort the states that relcore does not know."""
    for heading in layout.headings(*STATES):
        states, sorting = known_states(layout, heading), layout.vocabulary.sorting(layout, heading)
        if not (unknown := [value for value in sorting.values if not states.get(word_in(value))]):
            continue
        subsets = [[value] for value in unknown[:MOST_SUGGESTED]]
        if EMPTY in unknown and len(unknown) > 2:
            subsets.insert(0, [value for value in unknown if value != EMPTY])
        if len(unknown) == 3:
            subsets += [[other for other in unknown if other != value] for value in unknown]
        if len(unknown) != 2 or sorting.known["failed"]:
            subsets += [unknown, []]
        answers = [
            {**sorting.known, "failed": [*sorting.known["failed"], *subset]}
            for subset in dict.fromkeys(map(tuple, subsets))
        ]
        # Programs for life data mark a failure at some earlier time with -1 or with 2.
        for code in {"-1", "2"} & {*unknown} if {"0", "1"} <= {*unknown} else ():
            answers[:0] = [{"failed": [failed], "left": [code]} for failed in "01"]
        choices = [sorting.choice(answer) for answer in answers]
        choices += [unused(heading)] if len(unknown) == len(sorting.values) else []
        rows, first = layout.table.rows, word_in(unknown[0])
        place = next(row.place for row in rows if word_in(row.cells.get(heading, "")) == first)
        asked = f"which of {quoted_list(unknown)} is" if unknown[1:] else f"is {quote(unknown[0])}"
        yield Question(
            f"{place}, column {quote(heading)}: {asked} a failure, and not a suspension "
            "(a unit that was still working)?",
            "which-failed",
            column=heading,
            choices=choices,
            sorting=sorting,
        )
