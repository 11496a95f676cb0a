"""Check the unused columns whose words suggest that a row's units are redundant."""

import re

from relcore.formats.importer.ambiguities.life_columns import is_unknown
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.questions import Choice, read_as, unused
from relcore.formats.text import keywords
from relcore.formats.text.spelling import without_accents
from relcore.wording import quote, quoted_list


def is_suggested(layout: Layout, heading: str) -> bool:
    words = layout.contents[heading].words
    if any(map(keywords.mentions_redundancy, words)):
        return True
    if is_unknown(heading) and all(re.fullmatch(r"\d ?/ ?\d", word) for word in words):
        return True
    if not (any(map(keywords.suggests_redundancy, words)) and has_plain_counts(layout)):
        return False
    count = layout.headings("count")[0]
    return any(
        row.cells.get(count, 1) not in (1, "1")
        and keywords.suggests_redundancy(without_accents(str(row.cells.get(heading, ""))))
        for row in layout.table.rows
    )


def has_plain_counts(layout: Layout) -> bool:
    """Whether some row has several units, and no column says how many of them are needed."""
    several = any(n > 1 for h in layout.headings("count") for n in layout.contents[h].numbers)
    return several and layout.roles.isdisjoint(("redundancy", "needed", "parallel"))


def counts_in_parallel(layout: Layout, heading: str) -> list[Choice]:
    return [
        read_as(
            f"one of the units in {quote(count)} is enough", {count: "parallel", heading: "ignore"}
        )
        for count in layout.headings("count")
        if has_plain_counts(layout)
    ]


def ask(layout: Layout, heading: str, *, may_ask: bool) -> None:
    content = layout.contents[heading]
    is_readable = all(map(keywords.is_redundancy, content.words))
    by_count = [] if is_readable else counts_in_parallel(layout, heading)
    must_ask = may_ask and (is_readable or bool(by_count) or layout.table.in_series)
    examples = [text for text in content.texts if _indicates_redundancy(without_accents(text))]
    advice = "A column 'redundancy' or 'spares' would be used, and so would 'from' and 'to'."
    ending = "Does it?" if is_readable else advice
    layout.add_ambiguity(
        heading,
        f"{quote(heading)} holds {quoted_list(examples or content.texts)}, which may mean "
        "redundant units. "
        + (ending if must_ask else "It was not used; a column 'redundancy' or 'spares' would be."),
        "column-doubtful",
        [*[read_as("it does", {heading: "redundancy"})] * is_readable, *by_count, unused(heading)],
        must_ask=must_ask,
    )


def _indicates_redundancy(word: str) -> bool:
    return keywords.mentions_redundancy(word) or keywords.suggests_redundancy(word)
