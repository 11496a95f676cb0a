"""Check the columns that may say which rows are in service."""

import re

from relcore.formats.importer.columns.layout import ColumnContent, Layout
from relcore.formats.questions import Choice, read_as
from relcore.formats.text import keywords, lexicon
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.spelling import normalised_key, word_set, words_in
from relcore.formats.text.vocabulary import Meaning
from relcore.wording import quote, quoted_list

_MOST_STATES = 4
_ENGLISH_FLAGS = word_set("true false yes no y n t f 1 0 1.0 0.0 x")


def holds_states(content: ColumnContent) -> bool:
    """Whether the rows differ by yes and no, or by words such as "open" and "retired"."""
    states = {normalised_key(word) for word in content.words}
    is_named = bool(states & (keywords.OUT_OF_SERVICE | keywords.UNCLEAR_STATES))
    return content.varies and (is_named or content.words <= keywords.FLAGS)


def is_likely_status(heading: str, content: ColumnContent) -> bool:
    """Exports have many yes/no columns. An English one is a status only if its heading says so."""
    is_english = heading.isascii() and content.words <= _ENGLISH_FLAGS
    return not is_english or not lexicon.SERVICE_WORDS.isdisjoint(words_in(heading))


def check_comments(layout: Layout, heading: str) -> None:
    content = layout.contents[heading]
    states = [
        text
        for text in map(str, content.cells)
        if keywords.mentions_out_of_service(text) or normalised_key(text) in keywords.UNCLEAR_STATES
    ]
    if states and content.varies:
        layout.add_ambiguity(
            heading,
            f"{quote(heading)} holds {quoted_list(states)}. Every row was taken to be in service.",
            "status-unclear",
            [_leaving_out(heading, states), read_as("all are in service", {heading: "ignore"})],
            must_ask=False,
        )


def _leaving_out(heading: str, states: list[str]) -> Choice:
    return read_as(
        f"leave out {quoted_list(states)}", {heading: f"out of service if {'|'.join(states)}"}
    )


def check(layout: Layout, heading: str, meaning: Meaning) -> None:
    content, role = layout.contents[heading], meaning.possible_role or meaning.role
    in_service = {keywords.in_service(text, role) for text in content.texts}
    # In a column of ticks, an empty cell may mean no.
    is_ticked = role == "in service" and content.words <= keywords.TICKS and content.has_gaps
    is_clear = None not in in_service and not is_ticked and not meaning.possible_role
    if is_clear and (content.varies or in_service == {True}):
        return
    layout.meanings[heading] = Meaning()
    is_dated = all(re.search(r"\d{4}", word) for word in content.words)
    if is_dated and role == "out of service" and content.has_gaps:
        text = (
            f"{quote(heading)} holds {quoted_list(content.texts)}. Are those rows out of service?"
        )
        choices = [_leaving_out(heading, content.texts), read_as("no", {heading: "ignore"})]
        layout.add_ambiguity(
            heading, text, "status-unclear", choices, must_ask=not layout.table.from_graph
        )
    is_vague = in_service == {None} and (meaning.possible_role or not content.varies)
    if not (is_dated or is_vague) and (content.varies or False in in_service):
        ask(
            layout,
            heading,
            must_ask=not layout.table.from_graph
            and (not meaning.possible_role or holds_states(content)),
        )


def ask(layout: Layout, heading: str, *, must_ask: bool) -> None:
    content = layout.contents[heading]
    in_service = {text: keywords.in_service(text, "in service") for text in content.texts}
    kept, out, unclear = (
        [t for t in in_service if in_service[t] is v] for v in (True, False, None)
    )
    may_be_one_way = layout.table.kind == "links" and "directed" not in layout.roles and not out

    choices = [_leaving_out(heading, out)] if out and content.varies else []
    for state in unclear[:_MOST_STATES]:
        choices.append(_leaving_out(heading, [*out, state]))
        if may_be_one_way and normalised_key(state) not in keywords.UNCLEAR_STATES:
            choices.append(read_as(f"{quote(state)} is one-way", {heading: f"directed if {state}"}))
    # Under an unknown heading, a yes may mean that the row is out of service.
    if kept and content.words <= keywords.FLAGS and meaning_of(heading).role != "in service":
        choices.append(_leaving_out(heading, kept))
    if content.varies and ((len(unclear) > 1 and len(in_service) > 2) or content.has_gaps):
        kept = kept or unclear[:1]
        only = {heading: f"in service if {'|'.join(kept)}"}
        choices += [read_as(f"keep only {quoted_list(kept)}", only)] if kept else []
    ending = "Which rows are in service?" if must_ask else "Every row was taken to be in service."
    layout.add_ambiguity(
        heading,
        f"{quote(heading)} holds {quoted_list(content.texts)}. {ending}",
        "status-unclear",
        [*choices, read_as("all are in service", {heading: "ignore"})],
        must_ask=must_ask,
    )
