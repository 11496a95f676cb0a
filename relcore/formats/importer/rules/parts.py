"""The rules about the columns that give a part's other fields, or say which rows are in service."""

import re
from collections.abc import Iterator

from relcore.formats.importer.records.flows import AS_CAPACITIES
from relcore.formats.questions import Choice, Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import MOST_SUGGESTED, ask, holds, rival_columns
from relcore.formats.text import keywords, lexicon
from relcore.formats.text.failure_classes import RATE_ROLES
from relcore.formats.text.headings import is_unknown
from relcore.formats.text.spelling import normalised_key, without_accents
from relcore.formats.text.vocabulary import LIFE_ROLES, Meaning
from relcore.wording import quote, quoted_list

_STATUSES = ("in service", "out of service")
_REPEATABLE_ROLES = {
    *(role for role in LIFE_ROLES if role not in RATE_ROLES.values()),
    *(*_STATUSES, "unit", "factor", "effect", "detection", "inputs", "gate", "ignore"),
}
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
        is_possible = role in _STATUSES
        texts = content.texts if is_possible else map(str, content.cells)
        states = {text: keywords.in_service(text, role) for text in texts}
        out = [text for text in states if _suggests_out_of_service(text)]
        # In a column of ticks, an empty cell may mean no.
        is_ticked = role == "in service" and content.words <= keywords.TICKS and content.has_gaps
        is_clear = is_named and None not in states.values() and not is_ticked
        if is_clear and (content.varies or all(states.values())):
            continue
        if is_named:
            layout.meanings[heading] = Meaning()
        if all(re.search(r"\d{4}", word) for word in content.words):
            # These are dates, such as those on which some rows were retired.
            must_ask = role == "out of service" and content.has_gaps
            out = content.texts if must_ask else []
        elif is_named:
            must_ask = content.varies or False in states.values()
        else:
            has_states = any(normalised_key(text) in keywords.DOUBTFUL_STATES for text in states)
            has_flags = is_possible and content.words <= keywords.FLAGS
            is_likely = has_flags or (has_states and (is_possible or is_unknown(heading)))
            must_ask = is_likely and content.varies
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
        text = f"{quote(heading)} holds {quoted_list(examples or content.texts)}, which may mean "
        text += f"redundant units. {ending if must_ask else f'It was not used. {advice}'}"
        choices = [read_as("it does", {heading: "redundancy"})] if is_readable else by_count
        if is_readable and all(map(keywords.is_capacity_scheme, content.words)):
            choices += layout.answers(heading, AS_CAPACITIES)
        yield ask(heading, text, "column-doubtful", [*choices, unused(heading)], must_ask=must_ask)


def _mentions_of_redundancy(layout: Layout, heading: str) -> list[str]:
    """A vague word such as "backup" counts only in a row that has several units."""
    beside_several = {
        str(row.cells.get(heading, ""))
        for count in _plain_counts(layout)[:1]
        for row in layout.table.rows
        if row.cells.get(count, 1) not in (1, "1")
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
        must_ask = _probably_matters(layout, heading, counts_spares=bool(by_count))
        ending = "What is it?" if must_ask else "It was not used."
        text = f"{holds(layout, heading)}, which could change the answer. {ending}"
        choices += [*by_count, unused(heading)]
        yield ask(heading, text, "column-doubtful", choices, must_ask=must_ask)


def _probably_matters(layout: Layout, heading: str, *, counts_spares: bool) -> bool:
    """Whether a column probably has the role that it resembles, and changes the reliability."""
    content, meaning = layout.contents[heading], layout.meanings[heading]
    role = meaning.possible_role
    if layout.table.from_graph or not meaning.is_likely or role not in _LIKELIEST_ROLES:
        return False
    if role == "factor" and not meaning.is_exact:
        words = re.split(r"\W|(?<=π)", without_accents(heading))
        return content.numbers != [1] and not lexicon.RATE_FACTOR_WORDS.isdisjoint(words)
    if role == "redundancy" and role in layout.roles:
        return False
    if role == "count" and content.is_row_number and not meaning.is_named:
        return False
    if role == "spares" or counts_spares:
        return content.numbers != [0]
    return content.numbers != [1] and (role, content.numbers) != ("duty", [100])
