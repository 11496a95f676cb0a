"""The columns of an FMECA, which has a row for each failure mode, and the questions about them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import FileRow
from relcore.formats.importer.rules.lives import as_stated
from relcore.formats.importer.rules.safety import IRRELEVANT
from relcore.formats.questions import Question, Sorting, read_as
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import ask, holds
from relcore.formats.text import keywords
from relcore.formats.text.failure_classes import (
    DANGEROUS,
    DETECTED,
    NO_EFFECT,
    SAFE,
    UNDETECTED,
    FailureClass,
    class_in,
    class_named,
)
from relcore.formats.text.headings import meaning_of, unit_in
from relcore.formats.text.numerals import is_blank, size_of
from relcore.formats.text.spelling import name_of, normalised, normalised_key, word_set, words_in
from relcore.formats.text.vocabulary import (
    DIAGNOSTIC_COVERAGE,
    LIFE_ROLES,
    MODE_RATIO,
    NAME_ROLES,
    PARTIAL_COVERAGE,
    PARTIAL_INTERVAL,
    Meaning,
)
from relcore.model.parts.records import TEST
from relcore.wording import format_list, quote

SORTED_ROLES = {"trip": SAFE, "no effect": NO_EFFECT, "hidden": UNDETECTED}
CLASS_COLUMNS = ("mode", "effect", "detection", *SORTED_ROLES)
LIFE_COLUMNS = (*LIFE_ROLES, "life", "dist", "error factor", "period")
TEST_COLUMNS = (
    *(field.column for field in TEST.fields.values()),
    *("test rate", PARTIAL_INTERVAL, PARTIAL_COVERAGE),
)
OF_PART, OF_MODE = "of the part", "of the mode"
"""What the user can add to the role of a test interval."""

_RATIO_WORDS = word_set(
    "α alpha ratio share fraction percent percentage proportion distribution split anteil "
    "verteilung répartition proporción 비율"
)
_MODE_WORDS = word_set("mode modal m")
_PART_WORDS = word_set("part item component total p")
_EFFECT_WORDS = word_set("effect effects consequence consequences auswirkung effet efecto 영향")
_DETECTION_WORDS = word_set(
    "detection detected detectable evident revealed hidden undetected latent erkennung entdeckung "
    "erkannt détection détecté detección 검출"
)


class PartRows(NamedTuple):
    """The `rows` of one part. They are its `modes`, and perhaps one row of its `own`."""

    rows: list[FileRow]
    own: FileRow | None
    modes: list[FileRow]


def _names(layout: Layout, row: FileRow) -> tuple[str, ...]:
    """Names that differ only in spelling are gathered, and the difference is then reported."""
    headings = layout.headings("from", "to", *NAME_ROLES)
    return tuple(normalised(name_of(row.cells.get(heading, ""))) for heading in headings)


def rows_by_part(layout: Layout) -> list[PartRows]:
    """A row that has a mode and no name continues the part above it."""
    mode = layout.headings("mode")[0]
    groups: list[list[FileRow]] = []
    by_name: dict[tuple[str, ...], list[FileRow]] = {}
    name: tuple[str, ...] = ()
    for row in layout.table.rows:
        has_mode = not is_blank(row.cells.get(mode, ""))
        if any(own_name := _names(layout, row)) or not has_mode:
            name = own_name
        if name not in by_name or not has_mode:
            groups.append(by_name.setdefault(name, []) if has_mode else [])
            by_name[name] = groups[-1]
        by_name[name].append(row)
    return [
        PartRows(rows, rows[0], rows[1:])
        if is_blank(rows[0].cells.get(mode, ""))
        else PartRows(rows, None, rows)
        for rows in groups
    ]


def class_of(layout: Layout, row: FileRow) -> FailureClass:
    """What a row says of its mode. The mode's name counts only where no other column says it."""
    effect = detection = ""
    for heading in (*layout.headings(*CLASS_COLUMNS[1:]), *layout.headings("mode")):
        meaning, cell = layout.meanings[heading], row.cells.get(heading, "")
        if meaning.groups:
            group = keywords.group_of(cell, meaning.groups)
            otherwise = DETECTED if "hidden" in dict(meaning.groups) else ""
            found = FailureClass(SORTED_ROLES.get(group, ""), otherwise)
            found = FailureClass("", UNDETECTED) if group == "hidden" else found
        elif (named := _class_in_cell(heading, meaning.role, cell)) is not None:
            found = named
        elif meaning.role == "mode" or is_blank(cell):
            continue
        else:
            raise ModelError(
                f"{quote(cell)} under {quote(heading)} is not a class of failure. Write dangerous, "
                "safe or no effect, and detected or undetected."
            )
        effect, detection = effect or found.effect, detection or found.detection
    return FailureClass(effect, detection)


def _class_in_cell(heading: str, role: str, cell: object) -> FailureClass | None:
    word = keywords.word_in(cell)
    if word in keywords.FLAGS and role != "mode" and not is_blank(cell):
        # The heading is what the yes or no answers, as in "Hidden?" and "Dangerous".
        asked, is_yes = class_in(heading)[0], word in keywords.YES
        if asked.effect in (DANGEROUS, SAFE) and not asked.detection:
            return FailureClass(DANGEROUS if is_yes == (asked.effect == DANGEROUS) else SAFE)
        if role == "detection" and not asked.effect:
            is_hidden = is_yes == (asked.detection == UNDETECTED)
            return FailureClass("", UNDETECTED if is_hidden else DETECTED)
        return None
    return class_named(str(cell), role)


def assign(layout: Layout) -> None:
    """Find the columns of an FMECA. A column of modes is used only if it makes a difference."""
    if layout.table.from_graph:
        layout.meanings |= dict.fromkeys(layout.recognised("mode"), Meaning())
        return
    for heading in layout.recognised("mode"):
        content = layout.contents[heading]
        if content.is_numeric and (
            "%" in heading or (content.is_within(0, 1) and not content.is_whole)
        ):
            layout.meanings[heading] = _as_ratio(heading)
    by_rank = sorted(layout.headings("mode"), key=lambda heading: layout.meanings[heading].rank)
    layout.meanings |= {h: Meaning() for h in by_rank[1:] if h not in layout.set_by_user}
    if "mode" not in layout.roles:
        for heading in layout.unused():
            classes = [class_named(word, "mode") for word in layout.contents[heading].words]
            if all(classes) and FailureClass(DANGEROUS, UNDETECTED) in classes:
                layout.meanings[heading] = Meaning("mode")
                break
    if "mode" in layout.roles:
        _add_classes_and_ratio(layout)
    if layout.recognised("mode") and not _makes_a_difference(layout):
        layout.meanings[layout.headings("mode")[0]] = Meaning()
    if "mode" not in layout.roles:
        unused = layout.recognised(MODE_RATIO, "effect", "detection")
        layout.meanings |= dict.fromkeys(unused, Meaning())


def _as_ratio(heading: str) -> Meaning:
    return Meaning(MODE_RATIO, unit_in(heading, "share"))


def _add_classes_and_ratio(layout: Layout) -> None:
    for heading in layout.recognised("ignore", "unreliability"):
        content, words = layout.contents[heading], {*words_in(heading)}
        if content.is_numeric:
            is_ratio = words & _RATIO_WORDS or (words <= {"mode", "of"} and "%" in heading)
            if (
                is_ratio
                and MODE_RATIO not in layout.roles
                and words - _RATIO_WORDS
                <= {
                    *_MODE_WORDS,
                    *("failure", "failures", "of", "rate"),
                }
            ):
                layout.meanings[heading] = _as_ratio(heading)
        elif content.cells:
            role = "detection" if words & _DETECTION_WORDS else "effect"
            is_named = words & (_DETECTION_WORDS | _EFFECT_WORDS) or any(class_in(heading)[0])
            is_clear = is_named or any(any(class_in(word)[0]) for word in content.words)
            if is_clear and all(_class_in_cell(heading, role, cell) for cell in content.cells):
                layout.meanings[heading] = Meaning(role)
    own = [h for h in layout.resembling("rate") if _MODE_WORDS & {*words_in(h)}]
    for heading in own[:1]:
        rows = (row for group in rows_by_part(layout) for row in group.modes)
        if all(not is_blank(row.cells.get(heading, "")) for row in rows):
            # The part's rate and the ratio only show how each mode's own rate was worked out.
            for other in layout.recognised("rate", "mean", MODE_RATIO):
                layout.meanings[other] = Meaning(detail=IRRELEVANT)
            layout.meanings[heading] = layout.meanings[heading]._replace(role="rate")


def _makes_a_difference(layout: Layout) -> bool:
    """A bare "Mode" may also be a mode of operation, or of transport on a parallel link."""
    heading, groups = layout.headings("mode")[0], rows_by_part(layout)
    has_classes = any(class_named(word, "mode") for word in layout.contents[heading].words)
    if has_classes or layout.roles & {MODE_RATIO, *CLASS_COLUMNS[1:]}:
        return True
    is_doubtful = normalised_key(heading) == "mode" and layout.roles & {"from", "duty", "spares"}
    several = [group for group in groups if group.rows[1:]]
    return any(not is_doubtful or _has_blank_names(layout, group) for group in several)


def _has_blank_names(layout: Layout, group: PartRows) -> bool:
    return not any(_names(layout, group.rows[-1]))


def first_row_columns(
    layout: Layout, groups: Sequence[PartRows], *roles: str, needs_blank_names: bool
) -> list[str]:
    """The columns that are filled only in the first row of each part, as merged cells are."""
    several = [group for group in groups if group.modes[1:] and not group.own]
    if not several or (needs_blank_names and not _has_blank_names(layout, several[0])):
        return []
    return [
        heading
        for heading in layout.headings(*roles)
        if any(not is_blank(group.rows[0].cells.get(heading, "")) for group in several)
        and all(is_blank(row.cells.get(heading, "")) for g in several for row in g.rows[1:])
    ]


def test_columns_of_part(layout: Layout, groups: Sequence[PartRows]) -> list[str]:
    """The columns of a test that is stated once for all the hidden modes of a part."""
    details = {layout.meanings[heading].detail for heading in layout.headings("test interval")}
    if OF_PART in details or (OF_MODE not in details and _says_what_is_hidden(layout)):
        return first_row_columns(layout, groups, *TEST_COLUMNS, needs_blank_names=False)
    return []


def _says_what_is_hidden(layout: Layout) -> bool:
    if layout.roles & {"du rate", DIAGNOSTIC_COVERAGE}:
        return True
    return all(each.detection or each.effect in (SAFE, NO_EFFECT) for each in _classes(layout))


def _classes(layout: Layout) -> list[FailureClass]:
    try:
        return [class_of(layout, row) for group in rows_by_part(layout) for row in group.modes]
    except ModelError:
        return []  # The error comes again, with its place, when the row is read.


def names_of_rows(layout: Layout) -> Iterator[Question]:
    """An FMECA may number each row, and name the part in another column."""
    names = layout.recognised(*NAME_ROLES)
    has_modes = any(meaning_of(heading).role == "mode" for heading in layout.table.headings)
    if not (has_modes and names) or "from" in layout.roles or layout.contents[names[0]].repeats:
        return
    # Otherwise it makes no difference whether the rows are the modes of one part.
    matters = layout.roles & {MODE_RATIO, "redundancy", "parallel", "needed", "common cause beta"}
    for heading in layout.unexplained():
        content = layout.contents[heading]
        is_name = meaning_of(heading).role in NAME_ROLES
        if is_name and content.repeats and (matters or content.has_gaps):
            choices = [
                read_as(quote(heading), {heading: "id", names[0]: IRRELEVANT}),
                read_as(f"{quote(names[0])}: each row is a part", {names[0]: "id"}),
            ]
            text = "Which column names the part that each failure mode belongs to?"
            yield Question(text, "which-names", choices=choices)


def classes_in_words(layout: Layout) -> Iterator[Question]:
    """Ask about free text that may say that a mode is safe, or how it is found."""
    if "mode" not in layout.roles:
        return
    is_detection_open = "test interval" in layout.roles and not (
        "hidden" in layout.roles or _says_what_is_hidden(layout) or _tests_differ_by_mode(layout)
    )
    for heading in (h for h in layout.unexplained() if not layout.contents[h].is_numeric):
        values, words = tuple(layout.contents[heading].values), {*words_in(heading)}
        found = {v: class_named(v, "detection") or class_in(v[:200])[0] for v in values}
        has_classes = words & _EFFECT_WORDS or any(class_named(v, "") for v in values)
        groups, others = {}, []
        has_safe = any(each.effect in (SAFE, NO_EFFECT) for each in found.values())
        if has_classes and has_safe and "effect" not in layout.roles:
            groups, others = {"trip": "safe", "no effect": "without effect"}, ["dangerous"]
        has_detected = has_classes and any(each.detection == DETECTED for each in found.values())
        if is_detection_open and (has_detected or words & _DETECTION_WORDS):
            groups["hidden"] = "hidden until a test"
            others.append("found at once")
        if groups:
            known: dict[str, list[str]] = {role: [] for role in groups}
            for value in values:
                if role := next((r for r in groups if SORTED_ROLES[r] in found[value]), ""):
                    known[role].append(value)
            sorting = Sorting(heading, values, groups, " and ".join(others), known)
            choices = [sorting.choice(known)] if any(known.values()) else []
            choices.append(read_as("it does not matter", {heading: IRRELEVANT}))
            kinds = format_list(groups.values(), "or")
            text = f"{holds(layout, heading)}. Which modes are {kinds}?"
            yield Question(text, "class-unclear", column=heading, choices=choices, sorting=sorting)


def _tests_differ_by_mode(layout: Layout) -> bool:
    heading = layout.headings("test interval")[0]
    rows = [row for group in rows_by_part(layout) for row in group.modes[1:]]
    return len({is_blank(row.cells.get(heading, "")) for row in rows}) > 1


def coverage_beside_detection(layout: Layout) -> Iterator[Question]:
    """A diagnostic coverage may divide a mode's rate, or only sum up which modes are detected."""
    for heading in layout.recognised(DIAGNOSTIC_COVERAGE) if "mode" in layout.roles else ():
        if any(each.detection for each in _classes(layout)) and "du rate" not in layout.roles:
            role = as_stated(layout.meanings[heading])
            choices = [
                read_as("it is the detected share of each mode", {heading: role}),
                read_as("each mode is detected or not, as a whole", {heading: IRRELEVANT}),
            ]
            text = f"The rows say which modes are detected. Does {quote(heading)} apply as well?"
            yield Question(text, "class-unclear", choices=choices)


def shared_cells(layout: Layout) -> Iterator[Question]:
    """Ask if a test or a rate could be that of the part, or that of the mode in its row."""
    groups = rows_by_part(layout) if "mode" in layout.roles else []
    for heading in first_row_columns(layout, groups, "test interval", needs_blank_names=True):
        if not (layout.meanings[heading].detail or _says_what_is_hidden(layout)):
            role = as_stated(layout.meanings[heading])
            choices = [
                read_as("all the part's modes are hidden", {heading: f"{role} {OF_PART}"}),
                read_as("only the mode in that row is hidden", {heading: f"{role} {OF_MODE}"}),
            ]
            text = f"{quote(heading)} is filled only in each part's first row. Which modes stay "
            yield ask(heading, f"{text}hidden until that test?", "part-or-mode", choices)
    rates, ratios = layout.headings("rate", "mean"), layout.headings(MODE_RATIO)
    if groups and len(rates) == len(ratios) == 1:
        yield from _rate_of_part_or_mode(layout, groups, rates[0], ratios[0])


def _rate_of_part_or_mode(
    layout: Layout, groups: Sequence[PartRows], rate: str, ratio: str
) -> Iterator[Question]:
    """A part's rate is the same in all its rows. The modes' own rates follow their ratios."""
    fits_part = fits_modes = True
    power = 1 if layout.meanings[rate].role == "rate" else -1
    for group in groups:
        pairs = [[size_of(row.cells.get(h)) for h in (rate, ratio)] for row in group.modes]
        fits_part &= len({number for number, _ in pairs} - {None}) <= 1
        totals = [number**power / share for number, share in pairs if number and share]
        fits_modes &= all(number is not None for number, _ in pairs) and all(
            math.isclose(total, totals[0], rel_tol=0.05) for total in totals
        )
    is_of_part = rate in layout.set_by_user or _PART_WORDS & {*words_in(rate)}
    if fits_modes and not fits_part:
        layout.meanings[ratio] = Meaning(detail=IRRELEVANT)
    elif fits_modes == fits_part and not (rate in layout.set_by_user or (is_of_part and fits_part)):
        choices = [
            read_as("that of the part, times the ratio", {rate: as_stated(layout.meanings[rate])}),
            read_as("that of the mode", {ratio: IRRELEVANT}),
        ]
        text = f"Is {quote(rate)} that of the whole part, or that of the mode in its row?"
        yield Question(text, "part-or-mode", choices=choices)
