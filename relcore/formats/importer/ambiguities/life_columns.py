"""Check the columns that may give lives.

These are the unused columns that look like a life, and the used columns whose values do not fit
their role. Each gets a question, or a warning if the evidence is weak.
"""

import math
import re

from relcore.formats.draft import FileRow
from relcore.formats.importer.columns.layout import Layout
from relcore.formats.importer.columns.user_roles import FALLBACK
from relcore.formats.options import Options
from relcore.formats.questions import Choice, read_as, unused
from relcore.formats.text import lexicon, numerals
from relcore.formats.text.headings import meaning_of, subject_words
from relcore.formats.text.spelling import normalised_key, word_set, words_in
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import FAMILIES, LIFE_ROLES, MEASURES, NAME_ROLES, Meaning
from relcore.wording import quote, quoted_list

_PROBABILITY_WORDS = word_set(
    "r rt prob probability availability unavailability verfügbarkeit disponibilité"
)
_GENERIC_WORDS = ("weight", "value")
_PARAMETER = re.compile(r"(?:weibull)?(?:param(?:eter)?|par|p)[0-9]|t0$|threshold")
_USUAL_UNITS = {
    "rate": ("per hour", "per year", "FIT", "per million hours"),
    "time": ("h", "day", "month", "year"),
    "probability": ("as given", "%", "at 1 year", "at 1000 h"),
    "length": ("km", "m", "mile"),
}
_SCALED_UNITS = {
    "rate": ("per 1000 h", "per 100 years", "per 1000 years"),
    "time": ("thousand h", "million h"),
}
_OPPOSITES = {"reliability": "unreliability", "unreliability": "reliability"}
_ROLE_LABELS = {"rate": "a failure rate", "mean": "an MTBF", "b10": "a B10 life"}


def check(layout: Layout, options: Options) -> None:
    for heading in layout.headings("rate"):
        if heading not in layout.set_by_user and _is_rate_times_quantity(layout, heading):
            layout.meanings[heading] = Meaning(possible_role="rate")
    _use_only_candidate(layout)
    _check_weibull(layout)
    has_default_life = options.get("node_life" if layout.table.kind == "nodes" else "link_life")
    rows_without_life = [] if has_default_life else _rows_without_life(layout)
    is_set_by_user = bool(layout.set_by_user & {*layout.life_headings})
    for heading, meaning in layout.guessed().items():
        if not layout.contents[heading].cells or layout.is_ambiguous(heading):
            continue
        if meaning.role == "ignore":
            is_needed = any(
                not numerals.is_blank(row.cells.get(heading, "")) for row in rows_without_life
            )
            _check_unused(
                layout, heading, meaning, is_needed=is_needed, is_set_by_user=is_set_by_user
            )
        elif meaning.role in LIFE_ROLES:
            _check_used(layout, heading, meaning)


def choices_of_unit(layout: Layout, heading: str, role: str) -> list[Choice]:
    """The answers that give a column a role, one for each usual unit if it names none."""
    stated = layout.meanings[heading].unit_text
    units = [stated] if stated else list(_USUAL_UNITS.get(MEASURES[role], ("as given",)))
    if role == "rate" and not stated and "km" in words_in(heading):
        units.insert(0, "per km per year")
    if role == "rate" and not stated and "%" in heading:
        units.insert(0, "% per year")
    if not stated and re.search(r"\d", heading):
        units += _SCALED_UNITS.get(MEASURES[role], ())
    what = _ROLE_LABELS.get(role, f"the {role}")
    choices = [
        read_as(what if unit == "as given" else f"{what}, {unit}", {heading: f"{role} {unit}"})
        for unit in units
    ]
    # The unknown words may negate the term, as in "1 - Reliability".
    if other := _OPPOSITES.get(role):
        choices.append(read_as(f"the {other}", {heading: f"{other} {stated or 'as given'}"}))
    return choices


def _use_only_candidate(layout: Layout) -> None:
    """If no column gives a life, use the only one that has a life's term and a fitting unit."""
    candidates = [h for h in layout.unused() if layout.meanings[h].possible_role in LIFE_ROLES]
    candidates = [
        h for h in candidates if layout.meanings[h].is_likely and layout.contents[h].is_numeric
    ]
    if len(candidates) != 1 or layout.life_headings or "count" in layout.roles:
        return
    heading, meaning = candidates[0], layout.meanings[candidates[0]]
    if meaning.is_named and meaning.unit_text and meaning.possible_role in ("rate", "mean"):
        layout.meanings[heading] = meaning._replace(role=meaning.possible_role, possible_role="")
        text = (
            f"{quote(heading)} was read as {_ROLE_LABELS[meaning.possible_role]} "
            f"({meaning.unit_text})."
        )
        choices = [*choices_of_unit(layout, heading, meaning.possible_role), unused(heading)]
        layout.add_ambiguity(heading, text, "role-assumed", choices, must_ask=False)


def _rows_without_life(layout: Layout) -> list[FileRow]:
    rows = layout.table.rows
    for heading in (*layout.life_headings, *layout.headings("dist", "shared")):
        rows = [row for row in rows if numerals.is_blank(row.cells.get(heading, ""))]
    return rows


def _check_unused(
    layout: Layout, heading: str, meaning: Meaning, *, is_needed: bool, is_set_by_user: bool
) -> None:
    """Ask or warn about an unused column that may give lives.

    It `is_needed` if it has values in rows that have no life. `is_set_by_user` says that the user
    has named a column of lives.
    """
    content, words, name = layout.contents[heading], {*words_in(heading)}, normalised_key(heading)
    is_table = not layout.table.from_graph
    if not content.is_numeric:
        words |= {first for word in content.words for first in words_in(word)[:1]}
        is_family = bool(words & FAMILIES.keys() - {"fixed", "normal", "constant", "probability"})
        if not is_family or not any(re.search(r"\d", word) for word in content.words):
            return
        choices, must_ask = [], is_needed
    elif _could_be_period(layout, name, meaning):
        unit = meaning.unit_text or ("" if name in ("t", "time") else name)
        label = "the time that the probability is for"
        choices, must_ask = [read_as(label, {heading: f"period {unit}"})], True
        choices += _life_choices(layout, heading, "mean") if is_needed else []
    elif meaning.possible_role in LIFE_ROLES:
        if _is_rate_times_quantity(layout, heading):
            return
        choices = _life_choices(layout, heading, meaning.possible_role)
        must_ask = (meaning.is_likely and not is_set_by_user) or (
            is_needed and (meaning.is_named or bool(meaning.unit_text))
        )
        must_ask = must_ask and (is_needed or lexicon.TARGET_WORDS.isdisjoint(words))
        if meaning.possible_role == "mean" and not meaning.is_likely:
            choices += [read_as(f"the {r}", {heading: r}) for r in ("repair", "test interval")]
    elif (
        name in _PROBABILITY_WORDS
        or words & _PROBABILITY_WORDS - {"r"}
        or (name in _GENERIC_WORDS and is_needed)
    ) and content.is_within(0, 100):
        if name in ("r", *_GENERIC_WORDS) and layout.life_headings:
            return
        choices = _probability_choices(heading)
        is_high = content.is_within(0.5, 1) or content.is_within(50, 100)
        must_ask = is_needed and name not in _GENERIC_WORDS and (is_high or name != "r")
    elif is_needed and name == "label" and layout.table.kind == "links" and content.is_within(0, 1):
        choices, must_ask = _probability_choices(heading), False
    elif is_needed and is_table and is_unknown(heading) and not meaning.possible_role:
        must_ask = content.is_within(0.5, 1) and not content.is_whole
        if not must_ask and (
            layout.life_headings or len(name) < 2 or not content.is_within(0, math.inf)
        ):
            return
        choices = _probability_choices(heading) if content.is_within(0, 1) else []
        if not must_ask:
            choices += [read_as(_ROLE_LABELS[role], {heading: role}) for role in ("rate", "mean")]
    else:
        return
    ending = "What is it?" if must_ask else "It was not used."
    text = f"{quote(heading)} can mean several things, and may give lives. {ending}"
    layout.add_ambiguity(
        heading, text, "column-doubtful", [*choices, unused(heading)], must_ask=must_ask
    )


def is_unknown(heading: str) -> bool:
    """Whether the heading is neither that of a descriptive role nor known to be unrelated."""
    role = meaning_of(heading).role
    is_descriptive = role in ("from", "to", *NAME_ROLES, "type", "length", "location", "period")
    harmless = lexicon.UNRELATED_WORDS | lexicon.DESCRIPTIVE
    words = words_in(heading)
    is_number = len(words) > 1 and words[-1] in ("no", "nr", "number") and words[0] != "total"
    is_number = is_number or heading.endswith("ID")
    is_harmless = is_number or not harmless.isdisjoint(subject_words(heading))
    return "units" in words or not (is_descriptive or is_harmless)


def _could_be_period(layout: Layout, name: str, meaning: Meaning) -> bool:
    probabilities = layout.headings("reliability", "unreliability")
    lacks_period = any(not (layout.meanings[h].unit or Unit()).period for h in probabilities)
    is_time = meaning.possible_role == "mean" and not (meaning.is_likely or meaning.is_named)
    is_unit = len(name) > 3 and parse_unit(name, "time") is not None
    return (
        lacks_period
        and "period" not in layout.roles
        and (is_time or is_unit or name in ("t", "time"))
    )


def _probability_choices(heading: str) -> list[Choice]:
    return [
        read_as("the probability of working", {heading: "reliability"}),
        read_as("the probability of failing", {heading: "unreliability"}),
    ]


def _life_choices(layout: Layout, heading: str, role: str) -> list[Choice]:
    """The answers that read a column as a life, which replaces the row's other lives."""
    others = {other: as_fallback(layout.meanings[other]) for other in layout.life_headings}
    is_whole_life = role in ("rate", "mean", "reliability", "unreliability")
    choices = [
        read_as(choice.label, choice.options["columns"] | (others if is_whole_life else {}))
        for choice in choices_of_unit(layout, heading, role)
    ]
    if role == "rate" and (counts := layout.headings("count")) and len(choices) == 1:
        roles = choices[0].options["columns"] | {counts[0]: "ignore"}
        choices = [
            Choice("the rate of one unit", choices[0].options),
            read_as("the rate of all the row's units", roles),
        ]
    is_share = role == "rate" and not layout.meanings[heading].unit_text
    if is_share and layout.contents[heading].is_within(0, 100 if "%" in heading else 1):
        choices.append(
            read_as("the probability of being down", {heading: "unreliability"} | others)
        )
    return choices


def as_stated(meaning: Meaning) -> str:
    """A meaning in the words of the option `columns`."""
    return " ".join(filter(None, (meaning.family, meaning.role, meaning.unit_text)))


def as_fallback(meaning: Meaning) -> str:
    return f"{as_stated(meaning)} {FALLBACK}"


def _is_rate_times_quantity(layout: Layout, heading: str) -> bool:
    """Whether the column is the quantity times the rate, which parts lists often show."""
    counts = layout.headings("count")
    rates = [other for other in layout.headings("rate") if other != heading]
    if not (counts and rates):
        return False
    for row in layout.table.rows:
        numbers = [numerals.parse_numeral(row.cells.get(h)) for h in (heading, counts[0], rates[0])]
        total, count, rate = (float(min(n.values.values())) if n else 0.0 for n in numbers)
        if not math.isclose(total, (count or 1) * rate, rel_tol=0.02):
            return False
    return True


def _check_used(layout: Layout, heading: str, meaning: Meaning) -> None:
    content, role = layout.contents[heading], meaning.role
    has_unit = meaning.unit != Unit() or "unit" in layout.roles
    is_unitless = not has_unit and all(map(numerals.is_number, content.cells))
    order = layout.table.headings
    next_heading = next(iter(order[order.index(heading) + 1 :]), "")
    if (
        is_unitless
        and MEASURES[role] in ("rate", "time")
        and _holds_unknown_units(layout, next_heading)
    ):
        text = (
            f"{quote(next_heading)} holds no unit that relcore knows, so {quote(heading)} has none."
        )
        choices = choices_of_unit(layout, heading, role)
        layout.add_ambiguity(heading, text, "unit-not-applied", choices, must_ask=False)
    elif meaning.unit_text == "min" and re.search(r"(?i)(?<!\bin)[ _]min\.?$", heading):
        choices = [read_as("minutes", {heading: f"{role} min"})]
        choices += [
            read_as(f"a minimum, in {u}s", {heading: f"{role} {u}"}) for u in ("hour", "year")
        ]
        text = f"Is {quote(heading)} in minutes, or a minimum?"
        layout.add_ambiguity(heading, text, "unit-unknown", choices, must_ask=True)
    elif role == "mean" and (column := _column_of_rate_units(layout, heading)):
        text = f"{quote(column)} holds the unit of a rate. What is {quote(heading)}?"
        choices = [
            read_as("a failure rate in that unit", {heading: "rate"}),
            read_as(_ROLE_LABELS[role], {heading: "mean", column: "ignore"}),
        ]
        layout.add_ambiguity(heading, text, "unit-not-applied", choices, must_ask=True)
    elif role == "rate" and is_unitless and "dist" not in layout.roles and max(content.numbers) > 1:
        is_generic = normalised_key(heading) == "rate" and len(content.first(2)) > 1
        must_ask = is_generic and min(content.numbers) >= 1 and max(content.numbers) >= 10
        ending = "What is it?" if must_ask else "They were taken as failures per unit of time."
        text = f"{quote(heading)} holds {quoted_list(content.texts)} and names no unit. {ending}"
        choices = [*choices_of_unit(layout, heading, role), unused(heading)]
        layout.add_ambiguity(heading, text, "rate-doubtful", choices, must_ask=must_ask)
    elif role == "location" and is_unitless and normalised_key(heading) == "location":
        _check_location(layout, heading)
    elif role == "rate" and "year" in meaning.unit_text and "%" in heading + content.texts[0]:
        layout.add_ambiguity(
            heading,
            f"{quote(heading)} was read as failures per 100 units per year.",
            "role-assumed",
            [
                read_as("that is right", {heading: f"rate {meaning.unit_text}"}),
                read_as(
                    "the fraction that fails in a year", {heading: "unreliability % at 1 year"}
                ),
            ],
            must_ask=False,
        )
    elif not has_unit and (heading in layout.table.roles or normalised_key(heading) in ("p", "q")):
        text = f"The values in {quote(heading)} were read as {role}."
        layout.add_ambiguity(
            heading, text, "role-assumed", _probability_choices(heading), must_ask=False
        )


def _column_of_rate_units(layout: Layout, heading: str) -> str:
    """The column that shows "Mean" to be a rate. Handbooks use that heading for the mean rate."""
    if layout.meanings[heading].unit_text or layout.roles & {"rate", "repair rate"}:
        return ""
    for column in layout.headings("unit"):
        words = layout.contents[column].words
        if words and all(parse_unit(w, "rate") and not parse_unit(w, "time") for w in words):
            return column
    return ""


def _holds_unknown_units(layout: Layout, heading: str) -> bool:
    is_unit = heading in layout.unused() and meaning_of(heading).role == "unit"
    return is_unit and bool(layout.contents[heading].cells)


def _check_location(layout: Layout, heading: str) -> None:
    """A "Location" may number rooms or sites. Such numbers are whole, and never 0."""
    content, order = layout.contents[heading], layout.table.headings
    if not content.is_whole or 0 in content.numbers:
        return
    before = order[order.index(heading) - 1] if order[0] != heading else ""
    must_ask = words_in(before)[:1] not in (["shape"], ["scale"]) and not layout.table.from_graph
    layout.add_ambiguity(
        heading,
        f"{quote(heading)} could be a place, or a Weibull's time before which nothing fails. "
        + ("Which is it?" if must_ask else "It was read as the time."),
        "column-doubtful",
        [read_as("a place", {heading: "ignore"}), read_as("the time", {heading: "location"})],
        must_ask=must_ask,
    )


def _check_weibull(layout: Layout) -> None:
    """Ask about symbols such as α and k, because books use them for different parameters."""
    heading_of = {role: headings[0] for role in LIFE_ROLES if (headings := layout.headings(role))}
    has_scale = bool(heading_of.keys() & {"scale", "inverse scale", "b10"})
    is_partial = ("shape" in heading_of) != has_scale or ("dist" in layout.roles and not heading_of)
    symbols = [h for h in layout.unused() if _is_symbol(layout, h, is_partial=is_partial)]
    shape, rate = heading_of.get("shape"), heading_of.get("rate")
    if rate and not has_scale and (shape or symbols) and rate not in layout.set_by_user:
        heading = shape or symbols[0]
        choices = [
            read_as(label, {heading: "shape", rate: role})
            for label, role in (
                (f"Weibull with shape {quote(heading)} and scale 1/{quote(rate)}", "inverse scale"),
                (f"Weibull with shape {quote(heading)} and scale {quote(rate)}", "scale"),
            )
        ]
        if layout.contents[heading].is_within(0, 1):
            choices.append(read_as("a common cause's β", {heading: "common cause beta"}))
        if {*words_in(heading)} & {"mu", "μ"}:
            choices = [read_as("the repair rate", {heading: "repair rate"})]
        if shape in layout.set_by_user:
            return
    elif not symbols:
        return
    else:
        heading = symbols[0]
        choices = _parameter_choices(heading, symbols[1:], heading_of)
    if (
        normalised_key(heading) == "k"
        and layout.table.kind == "nodes"
        and not layout.table.in_series
    ):
        choices.append(read_as("how many of the node's inputs are needed", {heading: "vote"}))
    is_repair = choices[0].options["columns"][heading] == "repair rate"
    must_ask = not is_repair and bool(heading_of or "dist" in layout.roles or symbols[1:])
    must_ask = must_ask and (is_partial or not layout.set_by_user & {*heading_of.values()})
    ending = "Which is it?" if must_ask else "It was not used."
    text = f"{quote(heading)} may be a parameter of the life, but its name does not say which."
    choices.append(unused(heading))
    layout.add_ambiguity(
        heading, f"{text} {ending}", "parameter-doubtful", choices, must_ask=must_ask
    )


def _is_symbol(layout: Layout, heading: str, *, is_partial: bool) -> bool:
    words = [word for word in words_in(heading) if word not in FAMILIES or word == "gamma"]
    is_letter = len(words) == 1 and (words[0] == "k" or (is_partial and len(words[0]) == 1))
    is_greek = bool(words) and words[0] in lexicon.GREEK and (len(words) == 1 or is_partial)
    is_counted = (
        is_letter and not is_partial and any(normalised_key(h) == "n" for h in layout.meanings)
    )
    is_numbered = _PARAMETER.match(normalised_key(heading)) and (
        is_partial or "shape" in layout.roles or "weibull" in words_in(heading)
    )
    is_symbol = is_greek or (is_letter and not is_counted) or is_numbered
    return bool(is_symbol) and layout.contents[heading].is_within(1e-300, math.inf)


def _parameter_choices(heading: str, others: list[str], heading_of: dict[str, str]) -> list[Choice]:
    if "shape" in heading_of and "scale" in heading_of:
        return [read_as("the Weibull location", {heading: "location"})]
    if "mean" in heading_of and heading_of.keys().isdisjoint(("shape", "scale")):
        return [read_as("a Weibull shape", {heading: "shape", heading_of["mean"]: "weibull mean"})]
    if other := heading_of.get("shape") or heading_of.get("scale") or next(iter(others), ""):
        return [
            read_as(
                f"scale {quote(scale)} and shape {quote(shape)}", {scale: "scale", shape: "shape"}
            )
            for scale, shape in ((heading, other), (other, heading))
        ]
    return [read_as("a failure rate", {heading: "rate"}), read_as("an MTBF", {heading: "mean"})]
