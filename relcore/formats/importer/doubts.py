"""Account for every column. One that could change the answer is used, asked about or warned of.

A doubt blocks the reading where the heading itself speaks of lives, numbers of units or service.
Where only the values look like such, the file opens with a warning that offers the same choices.
"""

import re

from relcore.errors import ModelError
from relcore.formats.draft import Draft, listed
from relcore.formats.importer import keywords, life_doubts
from relcore.formats.importer.layout import Layout
from relcore.formats.options import Options
from relcore.formats.questions import Choice, read_as, unused
from relcore.formats.text import lexicon
from relcore.formats.text.headings import meaning_of
from relcore.formats.text.spelling import folded, squashed, words_in
from relcore.formats.text.vocabulary import MEASURES, OF_LIFE, Meaning
from relcore.model.checks import quote

_MOST_STATES = 4
_MOST_UNITS = 100
_ANSWERS = {
    "count": "units that are all needed",
    "parallel": "units of which one is needed",
    "needed": "how many of the units are needed",
    "spares": "cold spares",
    "duty": "the share of the time that it runs",
    "factor": "a factor on the failure rate",
}
_OFFERED = {
    "count": ("count", "parallel"),
    "parallel": ("parallel", "count"),
    "redundancy": ("parallel", "spares"),
}


def account(layout: Layout, options: Options, draft: Draft) -> None:
    """Raise the first question about the table's columns, or else note what is in doubt."""
    if not draft.native:
        life_doubts.find(layout, options)
        for heading, meaning in layout.guessed().items():
            if layout.contents[heading].cells and not _is_doubted(layout, heading):
                _check(layout, heading, meaning)
    for doubt in layout.doubts:
        if doubt.severity == "question":
            raise ModelError(doubt)
    draft.notes += [doubt for doubt in layout.doubts if doubt not in draft.notes]
    idle = [
        h for h in layout.unused() if layout.contents[h].first(1) and not _is_doubted(layout, h)
    ]
    if idle:
        table = layout.table
        what = f"{table.kind[:-1].capitalize()} attributes" if table.from_graph else "Columns"
        draft.note(f"{what} not used: {', '.join(map(quote, idle))}.", "columns-unused", "info")


def _is_doubted(layout: Layout, heading: str) -> bool:
    return any(doubt.column == heading for doubt in layout.doubts)


def _check(layout: Layout, heading: str, meaning: Meaning) -> None:
    role, content = meaning.maybe or meaning.role, layout.contents[heading]
    if role in ("in service", "out of service"):
        _check_status(layout, heading, meaning)
    elif meaning.role in ("factor", "redundancy") and content.is_numeric:
        layout.meanings[heading] = Meaning()
        _ask_about_numbers(layout, heading, role, blocks=True)
    elif meaning.role != "ignore":
        return
    elif role in (*_ANSWERS, "redundancy") and content.is_numeric:
        is_plain = role != "factor" or not lexicon.ON_THE_RATE.isdisjoint(
            re.split(r"\W|(?<=π)", folded(heading))
        )
        blocks = meaning.likely and is_plain and not layout.table.from_graph
        _ask_about_numbers(layout, heading, role, blocks=blocks)
    elif meaning.maybe and role not in OF_LIFE and (content.is_numeric or role not in MEASURES):
        layout.doubt(
            heading,
            f"{quote(heading)} may give the {role}, but was not used.",
            "column-doubtful",
            [read_as(f"the {role}", {heading: role}), unused(heading)],
            blocks=False,
        )
    elif not layout.table.from_graph:
        _check_values(layout, heading)


def _ask_about_numbers(layout: Layout, heading: str, role: str, *, blocks: bool) -> None:
    content = layout.contents[heading]
    is_count = role not in ("duty", "factor")
    if content.numbers == [0 if role == "spares" else 1] or (is_count and not content.is_whole):
        return
    ending = "What is it?" if blocks else "It was not used."
    layout.doubt(
        heading,
        f"{quote(heading)} holds {listed(content.texts)}, which could change the answer. {ending}",
        "column-doubtful",
        [
            *(read_as(_ANSWERS[each], {heading: each}) for each in _OFFERED.get(role, (role,))),
            unused(heading),
        ],
        blocks=blocks,
    )


def _check_values(layout: Layout, heading: str) -> None:
    """A heading that says nothing known, perhaps in another language, above telling values."""
    content, words = layout.contents[heading], {*words_in(heading)}
    states = {squashed(word) for word in content.words}
    if lexicon.BESIDE_THE_POINT & words or meaning_of(heading).role in ("from", "to", "id"):
        return
    if states & keywords.OUT_OF_SERVICE and content.varies:
        _ask_about_states(layout, heading, blocks=True)
    elif content.is_within(1, _MOST_UNITS) and content.is_whole:
        if words == {"n"} or (1 in content.numbers and content.repeats):
            _ask_about_numbers(layout, heading, "count", blocks=words == {"n"})
        elif words == {"k"}:
            _ask_about_numbers(layout, heading, "needed", blocks=True)
    elif content.is_within(0, _MOST_UNITS) and "%" in heading + content.texts[0]:
        _ask_about_numbers(layout, heading, "duty", blocks=False)
    elif content.varies and (content.words <= keywords.FLAGS or states & keywords.UNCLEAR_STATES):
        _ask_about_states(layout, heading, blocks=False)


def _check_status(layout: Layout, heading: str, meaning: Meaning) -> None:
    content, role = layout.contents[heading], meaning.maybe or meaning.role
    verdicts = {keywords.in_service(text, role) for text in content.texts}
    # Among ticks, an empty cell may mean no.
    is_ticked = role == "in service" and content.words <= keywords.TICKS and content.has_gaps
    is_clear = None not in verdicts and not is_ticked and not meaning.maybe
    if is_clear and (content.varies or verdicts == {True}):
        return
    layout.meanings[heading] = Meaning()
    if content.varies and not (meaning.maybe and verdicts == {None}):
        _ask_about_states(layout, heading, blocks=not (layout.table.from_graph or meaning.maybe))


def _ask_about_states(layout: Layout, heading: str, *, blocks: bool) -> None:
    content = layout.contents[heading]
    states = [text for text in content.texts if not keywords.in_service(text, "in service")]
    states = (states if len(content.texts) > 2 else content.texts)[:_MOST_STATES]
    choices: list[Choice] = []
    has_no_ways = layout.table.kind == "links" and "directed" not in layout.roles
    for state in states:
        shown = quote(state)
        choices.append(read_as(f"leave out {shown}", {heading: f"out of service if {state}"}))
        is_known = keywords.in_service(state, "in service") is not None
        if has_no_ways and not is_known and squashed(state) not in keywords.UNCLEAR_STATES:
            choices.append(read_as(f"{shown} is one-way", {heading: f"directed if {state}"}))
    if len(content.texts) != 2:
        kept = [text for text in content.texts if keywords.in_service(text, "in service")]
        kept = kept or content.texts[:1]
        choices.append(
            read_as(f"keep only {listed(kept)}", {heading: f"in service if {'|'.join(kept)}"})
        )
    ending = "Which rows are in service?" if blocks else "Every row was taken to be in service."
    layout.doubt(
        heading,
        f"{quote(heading)} holds {listed(content.texts)}. {ending}",
        "status-unclear",
        [*choices, read_as("all are in service", {heading: "ignore"})],
        blocks=blocks,
    )
