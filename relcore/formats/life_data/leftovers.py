"""Columns of field data that have no role, and what their values suggest."""

from relcore.formats.draft import Draft
from relcore.formats.importer.ambiguities.life_columns import is_unknown
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.life_data import words
from relcore.formats.questions import read_as, unused
from relcore.formats.text.keywords import FLAGS
from relcore.formats.text.spelling import words_in
from relcore.wording import quote, quoted_list

_FEWEST_SERIALS = 4


def may_be_state(layout: Layout, heading: str) -> bool:
    """Two words under an unknown heading may be "failed" and "running" in another language."""
    content = layout.contents[heading]
    if len(content.cells) + content.has_gaps != 2 or not content.repeats:
        return False
    return "code" in words_in(heading) if content.numbers else _is_unknown(heading)


def may_count(layout: Layout, heading: str) -> bool:
    content = layout.contents[heading]
    is_serial = not content.repeats and len(content.cells) >= _FEWEST_SERIALS
    is_plain = _is_unknown(heading) and "(" not in heading and not is_serial
    return is_plain and content.could_count and content.numbers != [1]


def note(layout: Layout, draft: Draft) -> None:
    left = []
    for heading in (h for h in layout.unused() if layout.contents[h].cells):
        if text := _doubt(layout, heading):
            choices = [read_as("fit each apart", {heading: "part"}), unused(heading)]
            draft.note(text, "column-doubtful", column=heading, choices=choices)
        else:
            left.append(heading)
    if left:
        telling = (words.topics(heading) for heading in left)
        matters = any(t & {"suspended", "censoring", "before", "found"} for t in telling)
        text = f"Columns not used: {', '.join(map(quote, left))}."
        draft.note(text, "columns-unused", "warning" if matters else "info")


def _doubt(layout: Layout, heading: str) -> str:
    """Units at several levels of stress do not have one life, and a flag may rule rows out."""
    content = layout.contents[heading]
    if not (content.varies and content.repeats):
        return ""
    if content.words <= FLAGS and _is_unknown(heading):
        return f"{quote(heading)} holds {quoted_list(content.texts)}. Every row was used."
    if "part" not in layout.roles and words.STRESSES & {*words_in(heading)}:
        return f"Rows that differ in {quote(heading)} were fitted together, as like units."
    return ""


def _is_unknown(heading: str) -> bool:
    return is_unknown(heading) and not words.topics(heading)
