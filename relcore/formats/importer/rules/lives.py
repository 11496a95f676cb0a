"""The rules about the columns that give lives, or that may give them."""

import math
import re
from collections.abc import Iterator

from relcore.formats.draft import FileRow
from relcore.formats.questions import Choice, Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import ask, holds
from relcore.formats.text import lexicon
from relcore.formats.text.headings import is_unknown, meaning_of
from relcore.formats.text.numerals import is_blank, is_number, parse_numeral
from relcore.formats.text.spelling import normalised_key, words_in
from relcore.formats.text.units import Unit, parse_unit
from relcore.formats.text.vocabulary import FAMILIES, LIFE_ROLES, MEASURES, Meaning
from relcore.wording import quote

FALLBACK = "as fallback"
_PROBABILITIES = ("reliability", "unreliability")
_PARAMETER = re.compile(r"(?:weibull)?(?:param(?:eter)?|par|p)[0-9]|t0$|threshold")
_NAMES_OF_FAMILIES = FAMILIES.keys() - {"fixed", "normal", "constant", "probability"}


def life_headings(layout: Layout) -> list[str]:
    return layout.headings(*LIFE_ROLES, "life")


def as_stated(meaning: Meaning) -> str:
    """A meaning in the words of the option `columns`."""
    return " ".join(filter(None, (meaning.family, meaning.role, meaning.unit_text)))


def as_fallback(meaning: Meaning) -> str:
    return f"{as_stated(meaning)} {FALLBACK}"


def lengths(layout: Layout) -> Iterator[Question]:
    """A length is used with a rate per unit of length. Beside another rate, it is asked about."""
    tables = layout.all_tables
    rates = [(other, heading) for other in tables for heading in other.headings("rate")]
    is_used = any(unit.per_km for rate in rates for unit in _units(*rate))
    if not any(other.headings("length") for other in tables):
        for heading in layout.unexplained() if is_used else ():
            if {*words_in(heading)} & {"km", "mile", "miles"}:
                choices = [*layout.answers(heading, "length"), unused(heading)]
                yield ask(heading, f"Is {quote(heading)} the length?", "rate-per-length", choices)
        return
    for heading in layout.recognised("rate"):
        for unit in (unit for unit in _units(layout, heading) if unit.base in ("km", "mile")):
            # The rate may be per km travelled (a vehicle), or per km and year (a cable).
            answers = {f"and per {time}": f" per {time}" for time in ("year", "hour")}
            answers["for the distance travelled"] = ""
            choices = [read_as(a, {heading: f"rate {unit.text}{b}"}) for a, b in answers.items()]
            text = f"{quote(heading)} is a rate per {unit.base}. Is it also per unit of time?"
            yield ask(heading, text, "unit-unknown", [*choices, unused(heading)])
    for heading in layout.headings("length"):
        content, unit_text = layout.contents[heading], layout.meanings[heading].unit_text
        words = (w for column in layout.headings("unit") for w in layout.contents[column].words)
        has_unit = unit_text or any(parse_unit(word, "length") for word in words)
        if not is_used:
            layout.meanings[heading] = Meaning()
            yield from _unused_length(layout, heading, unit_text, rates) if content.cells else ()
        elif not has_unit and any(map(is_number, content.cells)):
            text = f"In what unit is {quote(heading)}?"
            yield ask(heading, text, "unit-unknown", layout.answers(heading, "length"))


def _unused_length(
    layout: Layout, heading: str, unit: str, rates: list[tuple[Layout, str]]
) -> Iterator[Question]:
    is_chosen = heading in layout.set_by_user
    if is_chosen and not rates:
        text = f"{quote(heading)} was not used, since a length only multiplies a failure rate."
        yield ask(heading, text, "rate-per-length", [unused(heading)], must_ask=False)
    for other, rate in rates[:1]:
        if is_chosen or not (rate in other.set_by_user or layout.table.from_graph):
            # A rate whose unit is stated is for a whole row, unless the user corrects that.
            is_stated = any(rate_unit.base for rate_unit in _units(other, rate))
            must_ask = not (is_stated or is_chosen or other.table.from_graph)
            choices = _per_length(heading, unit, rate, other.meanings[rate].unit_text)
            ending = "Which is it?" if must_ask else "It was not multiplied."
            text = f"{quote(rate)} may be that of a whole row, or may have to be multiplied by "
            text += f"{quote(heading)}. {ending}"
            yield ask(heading, text, "rate-per-length", choices, must_ask=must_ask)


def _per_length(length: str, length_unit: str, rate: str, rate_unit: str) -> list[Choice]:
    choices = [
        read_as(
            f"a rate {time} and per {per}",
            {rate: f"rate {time} per {per}", length: f"length {length_unit or per}"},
        )
        for time in ([rate_unit] if rate_unit else ["per year", "per hour"])
        for per in dict.fromkeys(("km", length_unit or "mile"))
    ]
    return [*choices, read_as("the rate of a whole row", {length: "ignore"})]


def _units(layout: Layout, heading: str) -> list[Unit]:
    """The units of a rate: those in its heading, in its cells and in the columns of units."""
    texts = [n.unit for n in map(parse_numeral, layout.contents[heading].cells) if n]
    texts += [word for column in layout.headings("unit") for word in layout.contents[column].words]
    units = (layout.meanings[heading].unit, *(parse_unit(text, "rate") for text in set(texts)))
    return [unit for unit in units if unit]


def periods(layout: Layout) -> Iterator[Question]:
    """A time beside a probability may be the time that the probability is for."""
    units = (
        layout.meanings[heading].unit or Unit() for heading in layout.headings(*_PROBABILITIES)
    )
    if "period" in layout.roles or all(unit.period for unit in units):
        return
    for heading in (h for h in layout.unexplained() if layout.contents[h].is_numeric):
        meaning, name = layout.meanings[heading], normalised_key(heading)
        is_time = meaning.possible_role == "mean" and not (meaning.is_likely or meaning.is_named)
        is_unit = len(name) > 3 and parse_unit(name, "time") is not None
        if is_time or is_unit or name in ("t", "time"):
            role = f"period {meaning.unit_text or (name if is_unit else '')}"
            choices = [read_as(layout.vocabulary.offers["period"].label, {heading: role})]
            text = f"{holds(layout, heading)}. What is it?"
            yield ask(heading, text, "column-doubtful", [*choices, unused(heading)])


def possible_lives(layout: Layout) -> Iterator[Question]:
    """Ask about a column that resembles a life, or that has values where the rows have no life."""
    without_life = _rows_without_life(layout)
    is_chosen = bool(layout.set_by_user & {*life_headings(layout)})
    for heading in layout.unexplained():
        meaning, content = layout.meanings[heading], layout.contents[heading]
        is_needed = any(not is_blank(row.cells.get(heading, "")) for row in without_life)
        roles = [meaning.possible_role] if meaning.possible_role in LIFE_ROLES else []
        if not content.is_numeric:
            if not _describes_distributions(layout, heading):
                continue
            roles, must_ask = [], is_needed
        elif roles and not is_rate_times_quantity(layout, heading):
            is_target = not lexicon.TARGET_WORDS.isdisjoint(words_in(heading))
            is_rival = meaning.is_likely and not is_chosen
            if is_needed:
                must_ask = is_rival or meaning.is_named or bool(meaning.unit_text)
            else:
                must_ask = is_rival and not is_target
            if is_chosen and not must_ask:
                continue
        elif is_needed and _is_only_source_of_lives(layout, heading):
            roles = ["reliability"] if content.is_within(0.5, 1) else ["rate", "mean"]
            must_ask = True
        elif is_needed and normalised_key(heading) in ("weight", "value", "label", "r"):
            if not content.is_within(0, 100 if heading != "label" else 1):
                continue
            roles, must_ask = ["reliability"], False
        else:
            continue
        choices = [choice for role in roles for choice in _as_life(layout, heading, role)]
        ending = "What is it?" if must_ask else "It was not used."
        text = f"{quote(heading)} can mean several things, and may give lives. {ending}"
        yield ask(heading, text, "column-doubtful", [*choices, unused(heading)], must_ask=must_ask)


def _is_only_source_of_lives(layout: Layout, heading: str) -> bool:
    """True for numbers that look like reliabilities, and for any in a parts list without lives."""
    content, name = layout.contents[heading], normalised_key(heading)
    if layout.meanings[heading].possible_role or name in ("weight", "value"):
        return False
    if name == "r" and not life_headings(layout):
        return content.is_within(0.5, 1) or content.is_within(50, 100)
    is_open = is_unknown(heading) and not layout.table.from_graph
    is_bare_list = layout.table.in_series and not life_headings(layout)
    return is_open and (is_bare_list or (content.is_within(0.5, 1) and not content.is_whole))


def _describes_distributions(layout: Layout, heading: str) -> bool:
    """Whether the cells are texts such as "Weibull 2/900", which cannot be read as they are."""
    cells = layout.contents[heading].words
    words = {*words_in(heading), *(first for cell in cells for first in words_in(cell)[:1])}
    return bool(words & _NAMES_OF_FAMILIES) and any(re.search(r"\d", cell) for cell in cells)


def only_candidate(layout: Layout) -> Iterator[Question]:
    """If no column gives a life, use the only one that has a life's term and a fitting unit."""
    candidates = [
        heading
        for heading in layout.resembling(*LIFE_ROLES)
        if layout.meanings[heading].is_likely and layout.contents[heading].is_numeric
    ]
    if len(candidates) != 1 or life_headings(layout) or "count" in layout.roles:
        return
    heading, meaning = candidates[0], layout.meanings[candidates[0]]
    role = meaning.possible_role
    if meaning.is_named and meaning.unit_text and role in ("rate", "mean"):
        layout.meanings[heading] = meaning._replace(role=role, possible_role="")
        (answer,) = layout.answers(heading, role)
        text = f"{quote(heading)} was read as {answer.label}."
        yield ask(heading, text, "role-assumed", [answer, unused(heading)], must_ask=False)


def _rows_without_life(layout: Layout) -> list[FileRow]:
    default = "node_life" if layout.table.kind == "nodes" else "link_life"
    rows = [] if layout.vocabulary.options.get(default) else layout.table.rows
    for heading in (*life_headings(layout), *layout.headings("dist", "shared")):
        rows = [row for row in rows if is_blank(row.cells.get(heading, ""))]
    return rows


def _as_life(layout: Layout, heading: str, role: str) -> list[Choice]:
    """The answers that read a column as a life, which replaces the row's other lives."""
    # Unknown words may negate a term, as in "1 - Reliability".
    roles = [role, *({*_PROBABILITIES} - {role})] if role in _PROBABILITIES else [role]
    is_share = role == "rate" and not layout.meanings[heading].unit_text
    if is_share and layout.contents[heading].is_within(0, 100 if "%" in heading else 1):
        roles.append("unreliability")
    is_whole_life = role in ("rate", "mean", *_PROBABILITIES)
    others = {h: as_fallback(layout.meanings[h]) for h in life_headings(layout) if is_whole_life}
    choices = [
        read_as(choice.label, choice.options["columns"] | others)
        for each in roles
        for choice in layout.answers(heading, each)
    ]
    if role == "rate" and (counts := layout.headings("count")) and len(choices) == 1:
        of_all = choices[0].options["columns"] | {counts[0]: "ignore"}
        return [
            Choice("the rate of one unit", choices[0].options),
            read_as("the rate of all the row's units", of_all),
        ]
    return choices


def is_rate_times_quantity(layout: Layout, heading: str) -> bool:
    """Whether the column is the quantity times the rate, which parts lists often show."""
    counts = layout.headings("count")
    rates = [other for other in layout.headings("rate") if other != heading]
    if not (counts and rates):
        return False
    for row in layout.table.rows:
        numbers = [parse_numeral(row.cells.get(h)) for h in (heading, counts[0], rates[0])]
        total, count, rate = (float(min(n.values.values())) if n else 0.0 for n in numbers)
        if not math.isclose(total, (count or 1) * rate, rel_tol=0.02):
            return False
    return True


def doubtful_values(layout: Layout) -> Iterator[Question]:
    """Check the columns of lives whose values, or whose neighbours, cast doubt on their heading."""
    for heading in layout.recognised(*LIFE_ROLES):
        is_open = heading not in layout.reported and layout.contents[heading].cells
        if is_open and (doubt := _doubt_about(layout, heading)):
            yield doubt


def _doubt_about(layout: Layout, heading: str) -> Question | None:
    content, meaning = layout.contents[heading], layout.meanings[heading]
    role, name, order = meaning.role, normalised_key(heading), layout.table.headings
    has_unit = meaning.unit != Unit() or "unit" in layout.roles
    is_unitless = not has_unit and all(map(is_number, content.cells))
    after = next(iter(order[order.index(heading) + 1 :]), "")
    has_unknown_units = after in layout.unexplained() and meaning_of(after).role == "unit"
    if is_unitless and has_unknown_units and MEASURES[role] in ("rate", "time"):
        text = f"{quote(after)} holds no unit that relcore knows, so {quote(heading)} has none."
        return ask(heading, text, "unit-not-applied", layout.answers(heading, role), must_ask=False)
    if meaning.unit_text == "min" and re.search(r"(?i)(?<!\bin)[ _]min\.?$", heading):
        labels = {"minutes": "min", "a minimum, in hours": "hour", "a minimum, in years": "year"}
        choices = [read_as(label, {heading: f"{role} {unit}"}) for label, unit in labels.items()]
        text = f"Is {quote(heading)} in minutes, or a minimum?"
        return ask(heading, text, "unit-unknown", choices)
    if role == "mean" and (column := _column_of_rate_units(layout, heading)):
        text = f"{quote(column)} holds the unit of a rate. What is {quote(heading)}?"
        choices = [
            read_as("a failure rate in that unit", {heading: "rate"}),
            read_as("an MTBF", {heading: "mean", column: "ignore"}),
        ]
        return ask(heading, text, "unit-not-applied", choices)
    if role == "rate" and is_unitless and "dist" not in layout.roles and max(content.numbers) > 1:
        is_generic = name == "rate" and len(content.first(2)) > 1
        must_ask = is_generic and min(content.numbers) >= 1 and max(content.numbers) >= 10
        ending = "What is it?" if must_ask else "They were taken as failures per unit of time."
        text = f"{holds(layout, heading)} and names no unit. {ending}"
        choices = [*layout.answers(heading, role), unused(heading)]
        return ask(heading, text, "rate-doubtful", choices, must_ask=must_ask)
    # A "Location" may number rooms or sites. Such numbers are whole, and never 0.
    if name == "location" and is_unitless and content.is_whole and 0 not in content.numbers:
        before = order[order.index(heading) - 1] if order[0] != heading else ""
        must_ask = (
            words_in(before)[:1] not in (["shape"], ["scale"]) and not layout.table.from_graph
        )
        text = f"{quote(heading)} could be a place, or a Weibull's time before which nothing "
        text += "fails. Which is it?" if must_ask else "fails. It was read as the time."
        choices = [read_as("a place", {heading: "ignore"}), read_as("the time", {heading: role})]
        return ask(heading, text, "column-doubtful", choices, must_ask=must_ask)
    if role == "rate" and "year" in meaning.unit_text and "%" in heading + content.texts[0]:
        text = f"{quote(heading)} was read as failures per 100 units per year."
        choices = [
            read_as("that is right", {heading: f"rate {meaning.unit_text}"}),
            read_as("the fraction that fails in a year", {heading: "unreliability % at 1 year"}),
        ]
        return ask(heading, text, "role-assumed", choices, must_ask=False)
    if not has_unit and (heading in layout.table.roles or name in ("p", "q")):
        text = f"The values in {quote(heading)} were read as {role}."
        choices = [choice for each in _PROBABILITIES for choice in layout.answers(heading, each)]
        return ask(heading, text, "role-assumed", choices, must_ask=False)
    return None


def _column_of_rate_units(layout: Layout, heading: str) -> str:
    """The column that shows "Mean" to be a rate. Handbooks use that heading for the mean rate."""
    if layout.meanings[heading].unit_text or layout.roles & {"rate", "repair rate"}:
        return ""
    for column in layout.headings("unit"):
        words = layout.contents[column].words
        if words and all(parse_unit(w, "rate") and not parse_unit(w, "time") for w in words):
            return column
    return ""


def weibull_symbols(layout: Layout) -> Iterator[Question]:
    """Ask about symbols such as α and k, because books use them for different parameters."""
    heading_of = {role: headings[0] for role in LIFE_ROLES if (headings := layout.headings(role))}
    has_scale = bool(heading_of.keys() & {"scale", "inverse scale", "b10"})
    is_partial = ("shape" in heading_of) != has_scale or ("dist" in layout.roles and not heading_of)
    symbols = [h for h in layout.unused() if _is_symbol(layout, h, is_partial=is_partial)]
    if "scale" in heading_of and "shape" not in heading_of and not symbols:
        symbols = [h for h in layout.unexplained() if layout.contents[h].is_positive]
    shape, rate = heading_of.get("shape"), heading_of.get("rate")
    if not (heading := next(iter(symbols), shape or "")):
        return
    if rate and not has_scale and rate not in layout.set_by_user:
        if shape in layout.set_by_user:
            return
        heading = shape or heading
        choices = _choices_beside_rate(layout, heading, rate)
    elif symbols:
        choices = _parameter_choices(heading, symbols[1:], heading_of)
    else:
        return
    if normalised_key(heading) == "k":
        is_node = layout.table.kind == "nodes" and not layout.table.in_series
        choices += layout.answers(heading, "vote" if is_node else "needed")
    is_repair = choices[0].options["columns"][heading] == "repair rate"
    has_partner = bool(heading_of or "dist" in layout.roles or symbols[1:])
    is_settled = not is_partial and bool(layout.set_by_user & {*heading_of.values()})
    must_ask = has_partner and not (is_repair or is_settled)
    ending = "Which is it?" if must_ask else "It was not used."
    text = f"{quote(heading)} may be a parameter of the life, but its name does not say which."
    choices.append(unused(heading))
    yield ask(heading, f"{text} {ending}", "parameter-doubtful", choices, must_ask=must_ask)


def _choices_beside_rate(layout: Layout, heading: str, rate: str) -> list[Choice]:
    if {*words_in(heading)} & {"mu", "μ"}:
        return [read_as("the repair rate", {heading: "repair rate"})]
    weibull = f"Weibull with shape {quote(heading)} and scale"
    choices = [
        read_as(f"{weibull} 1/{quote(rate)}", {heading: "shape", rate: "inverse scale"}),
        read_as(f"{weibull} {quote(rate)}", {heading: "shape", rate: "scale"}),
    ]
    if layout.contents[heading].is_within(0, 1):
        choices.append(read_as("a common cause's β", {heading: "common cause beta"}))
    return choices


def _is_symbol(layout: Layout, heading: str, *, is_partial: bool) -> bool:
    """More headings count as symbols if the life `is_partial`, and so lacks a parameter."""
    words = [word for word in words_in(heading) if word not in FAMILIES or word == "gamma"]
    if not layout.contents[heading].is_positive:
        return False
    if _PARAMETER.match(normalised_key(heading)):
        return is_partial or "shape" in layout.roles or "weibull" in words_in(heading)
    if words and words[0] in lexicon.GREEK:
        return len(words) == 1 or is_partial
    if is_partial:
        return len(words) == 1 and len(words[0]) == 1
    # Beside an n, a k is the number of units that are needed.
    return words == ["k"] and not any(normalised_key(other) == "n" for other in layout.meanings)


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
