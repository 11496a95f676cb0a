"""The rules about the columns that give a part's other fields, or say which rows are in service."""

import re
from collections.abc import Iterator

from relcore.formats.questions import Choice, Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import MOST_SUGGESTED, ask, holds, rival_columns
from relcore.formats.text import keywords, lexicon
from relcore.formats.text.headings import is_unknown
from relcore.formats.text.spelling import normalised_key, without_accents
from relcore.formats.text.vocabulary import LIFE_ROLES, Meaning
from relcore.wording import quote, quoted_list

_STATUSES = ("in service", "out of service")
_REPEATABLE_ROLES = {*LIFE_ROLES, *_STATUSES, "unit", "factor", "inputs", "gate", "ignore"}
_UNIT_COUNT_ROLES = ("count", "parallel", "redundancy", "vote")
_LIKELIEST_ROLES = {
    "count": ("count", "parallel"),
    "parallel": ("parallel", "count"),
    "redundancy": ("parallel", "spares"),
    "needed": ("needed", "count"),
    "spares": ("spares",),
    "duty": ("duty",),
    "factor": ("factor",),
}
"""The roles that change the reliability, each with the answers to suggest for it."""


def rivals(layout: Layout) -> Iterator[Question]:
    """Only the parameters of a life, units, factors and statuses may have several columns."""
    return rival_columns(layout, [(role,) for role in sorted(layout.roles - _REPEATABLE_ROLES)])


def statuses(layout: Layout) -> Iterator[Question]:
    """A status is used if every value says plainly whether its row is in service."""
    for heading in layout.recognised(*_STATUSES, "ignore"):
        content, meaning = layout.contents[heading], layout.meanings[heading]
        role, is_named = meaning.possible_role or meaning.role, meaning.role != "ignore"
        if not content.cells or heading in layout.reported:
            continue
        states = {text: keywords.in_service(text, role) for text in content.texts}
        out = [text for text in states if _suggests_out_of_service(text)]
        is_possible = role in _STATUSES
        # In a column of ticks, an empty cell may mean no.
        is_ticked = role == "in service" and content.words <= keywords.TICKS and content.has_gaps
        is_clear = is_named and None not in states.values() and not is_ticked
        if is_clear and (content.varies or all(states.values())):
            continue
        if is_named:
            layout.meanings[heading] = Meaning()
        if all(re.search(r"\d{4}", word) for word in content.words):
            must_ask = role == "out of service" and content.has_gaps
            out = content.texts if must_ask else []
        else:
            is_stated = any(normalised_key(t) in keywords.DOUBTFUL_STATES for t in states)
            is_flag = is_possible and content.words <= keywords.FLAGS
            is_likely = is_named or is_flag or (is_stated and (is_possible or is_unknown(heading)))
            must_ask = is_likely and (content.varies or (is_named and False in states.values()))
        if must_ask or (out and content.varies and not layout.table.from_graph):
            must_ask = must_ask and not layout.table.from_graph
            ending = "Which rows are in service?" if must_ask else "Every row was used."
            text = f"{holds(layout, heading)}. {ending}"
            choices = _answers_on_status(layout, heading, out)
            yield ask(heading, text, "status-unclear", choices, must_ask=must_ask)


def _suggests_out_of_service(text: str) -> bool:
    return (
        keywords.mentions_out_of_service(text) or normalised_key(text) in keywords.DOUBTFUL_STATES
    )


def _answers_on_status(layout: Layout, heading: str, suspects: list[str]) -> list[Choice]:
    """No answer keeps a row that is plainly out of service, except the last."""
    sorting = layout.vocabulary.sorting(layout, heading)
    out = [*sorting.known["out of service"]]
    unclear = [
        v for v in sorting.values if v in keywords.FLAGS or keywords.in_service(v, "") is None
    ]
    subsets = [out, *([*out, value] for value in unclear[:MOST_SUGGESTED]), suspects]
    choices = [
        sorting.choice({"out of service": subset})
        for subset in dict.fromkeys(tuple(v for v in sorting.values if v in s) for s in subsets)
        if 0 < len(subset) < len(sorting.values)
    ]
    if "directed" in sorting.groups and not out:
        codes = [v for v in unclear[:MOST_SUGGESTED] if v not in suspects and v != keywords.EMPTY]
        choices += [sorting.choice({"directed": [code]}) for code in codes]
    return [*choices, read_as("all are in service", {heading: "ignore"})]


def redundancy_in_words(layout: Layout) -> Iterator[Question]:
    """Words such as "1oo2" or "standby" suggest that not all of a row's units are needed."""
    is_graph = layout.table.from_graph
    for heading in layout.unexplained():
        content, role = layout.contents[heading], layout.meanings[heading].possible_role
        is_named = role in ("parallel", "redundancy") and role not in layout.roles
        if content.is_numeric or (is_graph and not layout.roles.isdisjoint(_UNIT_COUNT_ROLES)):
            continue
        examples = _mentions_of_redundancy(layout, heading)
        if not (is_named or examples):
            continue
        is_readable = all(map(keywords.is_redundancy, content.words))
        by_count = [] if is_readable else _counts_in_parallel(layout, heading)
        may_ask = not is_graph and (is_named or is_unknown(heading))
        must_ask = may_ask and (is_readable or bool(by_count) or layout.table.in_series)
        advice = "A column 'redundancy' or 'spares' would be used, and so would 'from' and 'to'."
        ending = "Does it?" if is_readable else advice
        yield ask(
            heading,
            f"{quote(heading)} holds {quoted_list(examples or content.texts)}, which may mean "
            f"redundant units. {ending if must_ask else f'It was not used. {advice}'}",
            "column-doubtful",
            [
                *[read_as("it does", {heading: "redundancy"})] * is_readable,
                *by_count,
                unused(heading),
            ],
            must_ask=must_ask,
        )


def _mentions_of_redundancy(layout: Layout, heading: str) -> list[str]:
    """A vague word such as "backup" counts only in a row that has several units."""
    count = next(iter(_plain_counts(layout)), None)
    beside_several = {
        str(row.cells.get(heading, ""))
        for row in (layout.table.rows if count else ())
        if row.cells.get(count or "", 1) not in (1, "1")
    }
    return [
        text
        for text in map(str, layout.contents[heading].cells)
        if keywords.mentions_redundancy(word := without_accents(text))
        or (text in beside_several and keywords.suggests_redundancy(word))
        or (layout.table.from_graph and keywords.mentions_several_units(word))
    ]


def _plain_counts(layout: Layout) -> list[str]:
    """The columns in which some row has several units, if no column says how many are needed."""
    counts = [] if layout.roles & {"redundancy", "needed", "parallel"} else layout.headings("count")
    return [h for h in counts if any(number > 1 for number in layout.contents[h].numbers)]


def _counts_in_parallel(layout: Layout, heading: str) -> list[Choice]:
    return [
        read_as(f"one of the units in {quote(h)} is enough", {h: "parallel", heading: "ignore"})
        for h in _plain_counts(layout)
    ]


def possible_fields(layout: Layout) -> Iterator[Question]:
    """A heading that only resembles a field's term is never used unasked.

    The file opens without an answer if the resemblance is weak, or if the reliability is the same
    either way.
    """
    offers = layout.vocabulary.offers
    for heading in layout.unexplained():
        content, meaning = layout.contents[heading], layout.meanings[heading]
        role = meaning.possible_role
        if not role or role in (*LIFE_ROLES, *_STATUSES):
            continue
        roles = _LIKELIEST_ROLES.get(role, (role,))
        if role == "count" and role in layout.roles:
            roles = ("needed", "spares", "parallel")
        choices = [
            choice
            for each in roles
            if each not in offers or offers[each].fits(content) or meaning.unit_text
            for choice in layout.answers(heading, each)
        ]
        if not choices:
            continue
        by_count = _counts_in_parallel(layout, heading) if role == "redundancy" else []
        neutral = [[0]] if role == "spares" or by_count else [[1], [100]][: 1 + (role == "duty")]
        is_likely = meaning.is_likely and (
            role != "factor"
            or lexicon.RATE_FACTOR_WORDS & {*re.split(r"\W|(?<=π)", without_accents(heading))}
            or meaning.is_exact
        )
        is_second = role == "redundancy" and role in layout.roles
        must_ask = bool(is_likely) and role in _LIKELIEST_ROLES and content.numbers not in neutral
        must_ask = must_ask and not (layout.table.from_graph or is_second)
        must_ask = must_ask and not (
            role == "count" and content.is_row_number and not meaning.is_named
        )
        ending = "What is it?" if must_ask else "It was not used."
        text = f"{holds(layout, heading)}, which could change the answer. {ending}"
        choices += [*by_count, unused(heading)]
        yield ask(heading, text, "column-doubtful", choices, must_ask=must_ask)
