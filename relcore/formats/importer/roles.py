"""Give a role to each column of a model's table whose heading is known and whose values fit."""

import re
from itertools import pairwise

from relcore.formats.draft import FileTable
from relcore.formats.importer.records import costs
from relcore.formats.importer.rules import data_sheets, flows, maintenance, modes
from relcore.formats.importer.rules.lives import is_rate_times_quantity
from relcore.formats.tables.contents import ColumnContent
from relcore.formats.tables.layout import Layout
from relcore.formats.text import keywords, lexicon, numerals
from relcore.formats.text.failure_classes import RATE_ROLES
from relcore.formats.text.headings import meaning_of, roles_in, unit_in, zero_based_end_roles
from relcore.formats.text.notations import spelled_out
from relcore.formats.text.spelling import normalised, normalised_key, words_in
from relcore.formats.text.units import is_clock_time, parse_unit
from relcore.formats.text.vocabulary import (
    DELAY,
    FAMILIES,
    FIRST_STOP,
    LIFE_ROLES,
    MAINTENANCE_BASIS,
    MAINTENANCE_COST,
    MAINTENANCE_DURATION,
    MAINTENANCE_INTERVAL,
    MEASURES,
    MISSION,
    NAME_ROLES,
    REPAIR_ROLES,
    STAGGERED,
    Meaning,
)

_OF_A_STOP = (MAINTENANCE_DURATION, MAINTENANCE_COST, MAINTENANCE_BASIS, FIRST_STOP, STAGGERED)
_OF_SPARES = ("hand back", "spare test interval", "spare first test")
# A column keeps one of these roles only if the table also has one of its partner roles.
_PARTNERS = {
    "K": {"M"},
    "M": {"K"},
    "x": {"y"},
    "y": {"x"},
    "mu": {"sigma", "sd"},
    "location": {"shape"},
    "switch": {"spares"},
    MISSION: {"test interval", "test rate"},
    **{role: {MAINTENANCE_INTERVAL} for role in _OF_A_STOP},
    **{role: {"spares", "redundancy"} for role in _OF_SPARES},
    "period": {"reliability", "unreliability"},
}
_QUANTITY = {"qty", "quantity", "units"}
_NAMES = ("from", "to", "node", "link", "id")
_EVERYDAY_FAMILIES = ("fixed", "normal", "constant")
_MAINTENANCE_SYMBOLS = {
    **dict.fromkeys(("ti", "t1"), ("test interval",)),
    **dict.fromkeys(
        ("tests", "prooftests", "testfrequency", "prooftestfrequency"),
        ("test interval", "test rate"),
    ),
    **dict.fromkeys(("tm", "mt", "lt"), (MISSION,)),
    "t2": ("full test interval",),
    **dict.fromkeys(("μ", "mu", "repairs"), ("repair rate",)),
}
_CONSTANT_RATES = {"rate", "mean", *RATE_ROLES.values()}
_WRITTEN_LIFE = re.compile(r"(\w+) ?[:( ].*\w ?=.*\d")

_SEPARATORS = (r"\s+/\s+", "/", ";", r"\|", r",\s+", ",")
_IN_BRACKETS = re.compile(r"([^()]*)\(([^()]*(?:\([^()]*\)[^()]*)*)\)")


def assign(layout: Layout) -> None:
    table = layout.table
    zero_based = zero_based_end_roles(table.headings)
    for heading in layout.unused():
        name = table.roles.get(heading) or zero_based.get(heading, heading)
        layout.meanings[heading] = _meaning(table, heading, name, layout.contents[heading])
    _add_named_parameters(layout)
    _add_units_by_content(layout)
    _add_maintenance_symbols(layout)
    costs.add_roles(layout)
    maintenance.assign(layout)
    data_sheets.assign(layout)
    _add_common_cause_beta(layout)
    roles = layout.roles
    for heading in layout.recognised(*roles):
        role = layout.meanings[heading].role
        if roles.isdisjoint(_PARTNERS.get(role, roles)) or _is_description(layout, heading):
            layout.meanings[heading] = Meaning()
        elif role == "rate" and is_rate_times_quantity(layout, heading):
            layout.meanings[heading] = Meaning(possible_role=role)
    if table.kind != "links" and not table.from_graph:
        _add_names(layout)
    modes.assign(layout)
    _add_standby_mode(layout)
    flows.assign(layout)


def _meaning(table: FileTable, heading: str, name: str, content: ColumnContent) -> Meaning:
    meaning = meaning_of(name)
    if table.kind == "model":
        return meaning
    if table.from_graph and heading not in table.roles and meaning.role in _NAMES:
        names_link = table.kind == "links" and normalised(heading) in ("id", "name")
        return meaning if names_link else Meaning()
    if meaning.role in ("from", "to", *NAME_ROLES):
        return meaning if table.kind == "links" or meaning.role in NAME_ROLES else Meaning()
    if role_from_values := _role_from_values(table, heading, meaning, content):
        return Meaning(role_from_values)
    if meaning.role == "common cause" and _holds_fractions(heading, content):
        return Meaning("common cause beta", parse_unit("%" if "%" in heading else "", "share"))
    if meaning.unit_of_role and content.is_numeric:
        meaning = meaning_of(re.sub(r"(?i)\bunit\b", "each", name.replace("_", " ")))
    if meaning.role == "life" or (meaning.role, meaning.possible_role) == ("ignore", ""):
        family = next((FAMILIES[w].dist for w in words_in(heading) if w in FAMILIES), "")
        if family and content.words and all("=" in word for word in content.words):
            return Meaning("life", family=family)
    fits = _fits(meaning, heading, table.kind, content)
    if meaning.role in ("repair", "test interval") and not fits:
        is_term = meaning.is_exact and normalised_key(heading) not in ("repair", "test")
        return Meaning(possible_role=meaning.role) if is_term else Meaning()
    if normalised_key(heading) == "test" and content.is_numeric:
        return Meaning(possible_role=meaning.role)
    return _resembled(heading, meaning, content) or (meaning if fits else Meaning())


def _resembled(heading: str, meaning: Meaning, content: ColumnContent) -> Meaning | None:
    """The role to ask about, where the heading or the values leave more than one meaning."""
    role, words = meaning.possible_role or meaning.role, {*words_in(heading)}
    if role in ("unit", "in service", "out of service") and words & _QUANTITY and content.is_whole:
        return Meaning(possible_role="count", is_likely=True, is_named=True)
    if meaning.role in ("life", "factor", "redundancy") and content.is_numeric:
        possible_role = "mean" if role == "life" else role
        return meaning._replace(role="ignore", possible_role=possible_role, is_likely=True)
    units = (numerals.parse_numeral(cell) or numerals.Numeral({}) for cell in content.cells)
    is_share = content.is_within(0, 1) or all(n.unit and parse_unit(n.unit, "share") for n in units)
    if meaning.possible_role == "duty" and is_share:
        return meaning._replace(is_likely=True)
    if role == "ignore" and words & lexicon.SERVICE_WORDS and content.words <= keywords.FLAGS:
        return Meaning(possible_role="in service")
    is_probability = words & lexicon.PROBABILITY_WORDS or normalised_key(heading) == "rt"
    if meaning.role == "ignore" and role not in LIFE_ROLES and is_probability:
        return Meaning(possible_role="reliability", is_named=content.is_within(0, 100))
    return None


def _role_from_values(
    table: FileTable, heading: str, meaning: Meaning, content: ColumnContent
) -> str:
    """The role of values that can have only one meaning, whatever their heading is."""
    words = content.words
    if not words or (meaning.role in MEASURES and meaning.role not in ("parallel", "needed")):
        return ""
    if table.kind == "links" and words <= {"directed", "undirected"} and meaning.role != "two-way":
        return "directed"
    if normalised_key(heading) in ("type", "model", "law") and _names_a_distribution(words):
        return "dist"
    is_vote = meaning.role == "vote" and table.kind != "links" and not table.in_series
    # In a data sheet, 2oo3 is a voting among the row's own units.
    is_vote = is_vote and roles_in(table.headings).isdisjoint(
        ("test interval", *RATE_ROLES.values())
    )
    is_scheme = meaning.role == "vote" and not content.is_numeric
    if (is_scheme or any(map(keywords.is_voting, words))) and not is_vote:
        return "redundancy" if all(map(keywords.is_redundancy, words)) else ""
    lives = (_WRITTEN_LIFE.match(word) for word in words)
    has_no_role = meaning.role == "ignore" and not meaning.possible_role
    return "life" if has_no_role and all(life and life[1] in FAMILIES for life in lives) else ""


def _holds_fractions(heading: str, content: ColumnContent) -> bool:
    """A common-cause group is a name or a whole number, so a fraction or percentage is its β."""
    return content.is_numeric and ("%" in heading or not content.is_whole)


def _names_a_distribution(words: set[str]) -> bool:
    """Words such as "fixed" and "normal" do not count, because they have other meanings too."""
    families = (FAMILIES.get(normalised_key(word)) for word in words)
    return any(family.dist not in _EVERYDAY_FAMILIES for family in families if family)


def _fits(meaning: Meaning, heading: str, kind: str, content: ColumnContent) -> bool:
    """Whether the values confirm the role of a heading that could also mean something else."""
    role, cells, words = meaning.role, content.cells, content.words
    has_numbers = not cells or bool(content.numbers)
    if role in ("x", "y"):
        return kind != "links" and all(numerals.is_number(cell) for cell in cells)
    if role == "location":
        return content.is_numeric or not cells
    if role in ("shape", "scale", "K", "M", "period", "switch", "factor", "length"):
        return has_numbers or (role == "length" and any(map(numerals.parse_numeral, cells)))
    if role in ("life", "dist"):
        return not any(numerals.is_number(cell) for cell in cells)
    if role == "unit":
        # Capital letters are more likely to name the units of a plant.
        is_lettered = any(re.fullmatch("[A-CE-GI-XZ]", str(cell)) for cell in cells)
        holds_units = 2 * sum(map(is_unit, words)) >= len(words) > 0 and not is_lettered
        return bool(meaning.unit_of_role) or holds_units
    if role == "terminal":
        return any(normalised_key(word) in keywords.TERMINALS for word in words)
    if role in ("repair", "test interval", "needed", "duty", "spares"):
        is_span = role == "test interval" and any(spelled_out(w, "time") != w for w in words)
        is_written = any(re.search(r"[=:{]|^(?:cold|warm|hot)\b|^\d", w) for w in words)
        return has_numbers or is_span or is_written
    if role in (MAINTENANCE_INTERVAL, MAINTENANCE_DURATION, FIRST_STOP, DELAY):
        return has_numbers or any(spelled_out(w, "time") != w or "=" in w for w in words)
    if role in LIFE_ROLES or role in REPAIR_ROLES:
        # A heading such as "MTBF, vendor" may describe a life without holding one.
        return meaning.is_exact or has_numbers or bool(meaning.unit_text)
    if role == "in service" and words_in(heading) == ["state"]:
        return all(keywords.in_service(word, role) is not None for word in words)
    return kind == "links" or role not in ("directed", "two-way")


def is_unit(word: str) -> bool:
    return any(parse_unit(word, quantity) for quantity in ("time", "rate", "length"))


def _add_named_parameters(layout: Layout) -> None:
    """A common heading such as "time" is a parameter only if a named family has it."""
    words = {normalised_key(w) for h in layout.headings("dist") for w in layout.contents[h].texts}
    words |= {meaning.family for meaning in layout.meanings.values()}
    names = {name for word in words & FAMILIES.keys() for name in FAMILIES[word].parameters()}
    for heading in layout.recognised(*layout.roles):
        meaning = meaning_of(heading, by_name=True)
        if meaning.role in names and meaning_of(heading).role == "ignore":
            layout.meanings[heading] = meaning


def _add_units_by_content(layout: Layout) -> None:
    """Units to the right of a numeric column with no unit are its units, under any heading."""
    for left, heading in pairwise(layout.table.headings):
        left_meaning = layout.meanings[left]
        quantity = MEASURES.get(left_meaning.possible_role or left_meaning.role)
        if quantity and not left_meaning.unit_text and heading in layout.unused():
            texts = [str(cell) for cell in layout.contents[heading].cells]
            # Single capital letters are more likely to be revisions or classes.
            could_be_units = any(len(text) > 1 or text.islower() for text in texts)
            if could_be_units and all(parse_unit(text, quantity) for text in texts):
                layout.meanings[heading] = Meaning(
                    "unit", unit_of_role=left_meaning.possible_role or left_meaning.role
                )


def _add_common_cause_beta(layout: Layout) -> None:
    """A "β" belongs to a common cause if it is in percent, or has no Weibull scale with it."""
    betas = [h for h in layout.recognised(*layout.roles) if words_in(h)[:1] in (["beta"], ["β"])]
    betas = [h for h in betas if layout.meanings[h].role == "shape"]
    groups, roles = layout.headings("common cause"), layout.roles
    if "common cause beta" in roles or not betas:
        return
    percentages = [h for h in betas if "%" in h or any("%" in w for w in layout.contents[h].words)]
    if percentages:
        beta_heading = percentages[0]
    elif groups and ("scale" not in roles or len(layout.headings("shape")) > 1):
        position = layout.table.headings.index
        beta_heading = min(
            betas, key=lambda heading: abs(position(heading) - position(groups[0]) - 0.5)
        )
    elif data_sheets.is_data_sheet(layout) and roles.isdisjoint(("scale", "dist", "b10")):
        beta_heading = betas[0]
    else:
        return
    unit = parse_unit("%" if "%" in beta_heading else "", "share")
    layout.meanings[beta_heading] = Meaning("common cause beta", unit)


def _add_maintenance_symbols(layout: Layout) -> None:
    """A symbol such as TI or μ is clear if it has the right unit and the table has lives."""
    for heading in layout.recognised(*layout.roles) if layout.roles & _CONSTANT_RATES else ():
        symbol = normalised_key(re.split(r"[(\[/]|\bper\b", heading)[0])
        for role in _MAINTENANCE_SYMBOLS.get(symbol, ()):
            if role not in layout.roles and layout.contents[heading].is_numeric:
                unit = unit_in(heading, MEASURES[role], strict=True)
                if is_clock_time(unit.base):
                    layout.meanings[heading] = Meaning(role, unit)
                elif normalised_key(heading) in ("ti", "t1"):
                    layout.meanings[heading] = Meaning(possible_role=role)


def _add_standby_mode(layout: Layout) -> None:
    if layout.roles & {"redundancy", "spares"} and "dormancy" not in layout.roles:
        for heading in layout.unused():
            words = {word.removesuffix(" standby") for word in layout.contents[heading].words}
            if words and words <= {"cold", "warm", "hot"}:
                layout.meanings[heading] = Meaning("dormancy")


def _is_description(layout: Layout, heading: str) -> bool:
    """Whether a column only describes the parts, because another column has their names."""
    role, table = layout.meanings[heading].role, layout.table
    if role in (*NAME_ROLES, "x", "y"):
        same = layout.headings(role)
        if heading != min(same, key=lambda other: layout.meanings[other].rank):
            return True
    better = {"component": {"node", "link", "id"}, "id": {"node", "link"}}.get(role, set())
    return role == "type" or (
        table.kind != "links" and not table.from_graph and bool(better & layout.roles)
    )


def _add_names(layout: Layout) -> None:
    """If no column has names, use the types. In a parts list, use any column of text."""
    if layout.roles.isdisjoint(NAME_ROLES):
        unused = [heading for heading in layout.unused() if layout.contents[heading].cells]
        candidates = [heading for heading in unused if meaning_of(heading).role == "type"]
        if layout.table.in_series:
            texts = [heading for heading in unused if not layout.contents[heading].is_numeric]
            candidates = sorted(texts, key=lambda heading: layout.contents[heading].repeats)
        if candidates:
            layout.meanings[candidates[0]] = Meaning("id")


def split_compound_columns(table: FileTable) -> None:
    """Split a column such as "Weibull β / η", whose cells hold one number for each term."""
    for heading in [] if table.from_graph else list(table.headings):
        parts = _compound_terms(heading)
        if not parts or {*parts} & {*table.headings}:
            continue
        rows = [row for row in table.rows if not numerals.is_blank(row.cells.get(heading, ""))]
        pieces = [_split_numbers(str(row.cells[heading]), len(parts)) for row in rows]
        if pieces and all(pieces):
            position = table.headings.index(heading)
            table.headings[position : position + 1] = parts
            for row, numbers in zip(rows, pieces, strict=True):
                del row.cells[heading]
                row.cells.update(zip(parts, numbers, strict=True))


def _compound_terms(heading: str) -> list[str]:
    bracketed = _IN_BRACKETS.fullmatch(heading)
    for text in (heading, *([f"{bracketed[1].strip()} {bracketed[2]}"] if bracketed else [])):
        for separator in _SEPARATORS:
            parts = [part.strip() for part in re.split(separator, text)]
            roles = {meaning_of(part).role for part in parts[:5]} if parts[1:] else set()
            if len(roles & MEASURES.keys()) == len(parts) > 1:
                return parts
    # If the heading names only the family, the user is asked later which parameter is which.
    is_family = {*words_in(heading)} - {"parameters", "params"} == {"weibull"}
    return [f"Weibull parameter {number}" for number in (1, 2)] if is_family else []


def _split_numbers(cell: str, count: int) -> list[str]:
    for separator in _SEPARATORS:
        pieces = [piece.strip() for piece in re.split(separator, cell.strip("()"))]
        if len(pieces) == count and all(map(numerals.parse_numeral, pieces)):
            return pieces
    return []
