"""Account for every column. One that could change the answer is used, asked about or warned of.

A doubt blocks the reading where the heading itself speaks of lives, numbers of units or service.
Where only the values look like such, the file opens with a warning that offers the same choices.
"""

import re
from itertools import pairwise

from relcore.errors import ModelError
from relcore.formats.draft import Draft, listed
from relcore.formats.importer import keywords, life_doubts
from relcore.formats.importer.content import Content
from relcore.formats.importer.layout import Layout
from relcore.formats.options import Options
from relcore.formats.questions import Choice, read_as, unused
from relcore.formats.text import lexicon
from relcore.formats.text.spelling import folded, squashed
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
    elif meaning.maybe and role not in OF_LIFE and role not in _ANSWERS:
        is_readable = content.is_numeric or role not in MEASURES
        layout.doubt(
            heading,
            f"{quote(heading)} may give the {role}, but was not used.",
            "column-doubtful",
            [read_as(f"the {role}", {heading: role})] * is_readable + [unused(heading)],
            blocks=False,
        )
    elif not layout.table.from_graph:
        _check_values(layout, heading)


def _ask_about_numbers(layout: Layout, heading: str, role: str, *, blocks: bool) -> None:
    content = layout.contents[heading]
    is_count = role not in ("duty", "factor")
    if content.numbers == [0 if role == "spares" else 1] or (is_count and not content.is_whole):
        return
    if role == "count" and _is_numbering(content):
        return
    if role == "duty" and content.numbers == [100]:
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


def _is_numbering(content: Content) -> bool:
    """Whether it only numbers the rows: 1, 2, 3, or as tags do, 101, 102, 201."""
    numbers = content.numbers
    counts_up = len(numbers) > 2 and all(b - a == 1 for a, b in pairwise(numbers))
    return not content.repeats and (counts_up or min(numbers) > _MOST_UNITS)


def _check_values(layout: Layout, heading: str) -> None:
    """A heading that says nothing known, perhaps in another language, above telling values."""
    content, is_unknown = layout.contents[heading], life_doubts.is_unknown(heading)
    states = {squashed(word) for word in content.words}
    if any(map(keywords.speaks_of_redundancy, content.words)):
        _ask_about_redundancy(layout, heading, may_block=is_unknown)
    elif not is_unknown:
        return
    elif states & keywords.OUT_OF_SERVICE and content.varies:
        _ask_about_states(layout, heading, blocks=True)
    elif content.is_within(0, _MOST_UNITS) and "%" in heading + content.texts[0]:
        _ask_about_numbers(layout, heading, "duty", blocks=False)
    elif squashed(heading) == "k":
        _ask_about_numbers(layout, heading, "needed", blocks=True)
    elif content.is_within(1, _MOST_UNITS) and not re.search(r"[(\[]", heading):
        _ask_about_numbers(layout, heading, "count", blocks=False)
    elif content.varies and (content.words <= keywords.FLAGS or states & keywords.UNCLEAR_STATES):
        _ask_about_states(layout, heading, blocks=False)


def _ask_about_redundancy(layout: Layout, heading: str, *, may_block: bool) -> None:
    content = layout.contents[heading]
    is_readable = all(map(keywords.is_redundancy, content.words))
    blocks = may_block and is_readable
    found = [text for text in content.texts if keywords.speaks_of_redundancy(folded(text))]
    layout.doubt(
        heading,
        f"{quote(heading)} holds {listed(found)}, which may mean redundant units. "
        + (
            "Does it?" if blocks else "It was not used; a column 'redundancy' or 'spares' would be."
        ),
        "column-doubtful",
        [read_as("it does", {heading: "redundancy"})] * is_readable + [unused(heading)],
        blocks=blocks,
    )


def _check_status(layout: Layout, heading: str, meaning: Meaning) -> None:
    content, role = layout.contents[heading], meaning.maybe or meaning.role
    verdicts = {keywords.in_service(text, role) for text in content.texts}
    # Among ticks, an empty cell may mean no.
    is_ticked = role == "in service" and content.words <= keywords.TICKS and content.has_gaps
    is_clear = None not in verdicts and not is_ticked and not meaning.maybe
    if is_clear and (content.varies or verdicts == {True}):
        return
    layout.meanings[heading] = Meaning()
    is_dated = all(re.search(r"\d{4}", word) for word in content.words)
    is_vague = verdicts == {None} and (meaning.maybe or not content.varies)
    if not (is_dated or is_vague) and (content.varies or False in verdicts):
        _ask_about_states(layout, heading, blocks=not (layout.table.from_graph or meaning.maybe))


def _ask_about_states(layout: Layout, heading: str, *, blocks: bool) -> None:
    content = layout.contents[heading]
    verdicts = {text: keywords.in_service(text, "in service") for text in content.texts}
    kept, out, unclear = ([t for t in verdicts if verdicts[t] is v] for v in (True, False, None))
    may_be_one_way = layout.table.kind == "links" and "directed" not in layout.roles and not out

    def leaving_out(states: list[str]) -> Choice:
        return read_as(
            f"leave out {listed(states)}", {heading: f"out of service if {'|'.join(states)}"}
        )

    choices = [leaving_out(out)] if out and content.varies else []
    for state in unclear[:_MOST_STATES]:
        choices.append(leaving_out([*out, state]))
        if may_be_one_way and squashed(state) not in keywords.UNCLEAR_STATES:
            choices.append(read_as(f"{quote(state)} is one-way", {heading: f"directed if {state}"}))
    # Under an unknown heading, a yes may be what marks a row as out.
    if kept and content.words <= keywords.FLAGS and not blocks:
        choices.append(leaving_out(kept))
    elif content.varies and ((len(unclear) > 1 and len(verdicts) > 2) or content.has_gaps):
        kept = kept or unclear[:1]
        only = {heading: f"in service if {'|'.join(kept)}"}
        choices += [read_as(f"keep only {listed(kept)}", only)] if kept else []
    ending = "Which rows are in service?" if blocks else "Every row was taken to be in service."
    layout.doubt(
        heading,
        f"{quote(heading)} holds {listed(content.texts)}. {ending}",
        "status-unclear",
        [*choices, read_as("all are in service", {heading: "ignore"})],
        blocks=blocks,
    )
