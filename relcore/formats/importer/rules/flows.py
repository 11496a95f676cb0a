"""Decide which columns hold capacities, demands and customers.

A demand changes what it means that the system works, and "Rating" or "Load" may mean something
else. So these are used only if the file has both capacities and demands, in units that agree.
Otherwise the user is offered the role. A capacity alone, or customers, change no figure.
"""

from collections.abc import Iterator

from relcore.formats.importer.records import flows
from relcore.formats.questions import Question, read_as, unused
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.rules import ask, holds
from relcore.formats.text import flow_units, keywords
from relcore.formats.text.numerals import is_blank
from relcore.formats.text.vocabulary import CAPACITY, CUSTOMERS, DEMAND, FLOW_ROLES, Meaning
from relcore.notes import Severity
from relcore.wording import quote

_Column = tuple[Layout, str]


def assign(layout: Layout) -> None:
    """Mark the columns that may have these roles. `flow_columns` decides, with all the tables."""
    for heading in () if layout.table.kind == "gates" else layout.unused():
        meaning = flows.meaning_of(heading)
        role = meaning.possible_role or meaning.role
        amounts = [flows.unit_of(cell, meaning) for cell in layout.contents[heading].cells]
        if role in FLOW_ROLES and 2 * amounts.count(None) <= len(amounts):
            is_certain = meaning.role == role
            layout.meanings[heading] = Meaning("ignore", meaning.unit, 0, is_certain, role)


def flow_columns(layout: Layout) -> Iterator[Question]:
    if layout is layout.all_tables[0] and layout.table.kind != "gates":
        _give_roles(layout)
    for heading in layout.resembling(*FLOW_ROLES) if not layout.table.from_graph else ():
        role = layout.meanings[heading].possible_role
        if role != CAPACITY and not _is_of_sinks(layout, heading) and layout.table.kind == "links":
            label = f"the {role} at the end of each link"
            choices = [read_as(label, {heading: f"{role} {layout.meanings[heading].unit_text}"})]
        else:
            choices = layout.answers(heading, role)
        text = f"{holds(layout, heading)}, and was not used."
        yield ask(heading, text, "column-doubtful", [*choices, unused(heading)], must_ask=False)
    for heading in layout.recognised(DEMAND):
        text = (
            f"{quote(heading)} was read as the demand, so the system works only while the "
            "capacities carry all of it."
        )
        choices = [unused(heading)]
        severity: Severity = "info" if layout.meanings[heading].is_exact else "warning"
        yield Question(text, "demand-applied", severity, column=heading, choices=choices)


def _give_roles(first: Layout) -> None:
    tables = first.all_tables
    capacities = [column for layout in tables for column in _candidates(layout, CAPACITY)]
    demands, customers = (
        [c for layout in tables for c in _candidates(layout, role) if _is_of_sinks(*c)]
        for role in (DEMAND, CUSTOMERS)
    )
    has_stated = {role: any(role in layout.roles for layout in tables) for role in FLOW_ROLES}
    has_demand = has_stated[DEMAND] or first.vocabulary.options.get("demand") is not None
    is_likely = all(_is_certain(c) or _has_flow_unit(c) for c in capacities[:1] + demands[:1])
    has_pair = (capacities or has_stated[CAPACITY]) and demands and is_likely
    if has_demand or (has_pair and _units_agree([*capacities, *demands])):
        used = [*capacities, *demands]
    else:
        used = [c for c in capacities if _is_certain(c) and None not in _units(c)]
        used = used if _units_agree(used) else []
    used += [c for c in customers if _is_certain(c) and _units(c) <= {""}]
    for layout, heading in used:
        meaning = layout.meanings[heading]
        layout.meanings[heading] = meaning._replace(role=meaning.possible_role, possible_role="")
    for layout in tables:
        _take_shares_beside_capacities(layout)


def _candidates(layout: Layout, role: str) -> list[_Column]:
    """The table's columns that may have the role. A certain heading leaves out the others."""
    marked = [(layout, h) for h in layout.unused() if layout.meanings[h].possible_role == role]
    return [] if role in layout.roles else [c for c in marked if _is_certain(c)] or marked


def _is_certain(column: _Column) -> bool:
    layout, heading = column
    return layout.meanings[heading].is_exact


def _units(column: _Column) -> set[str | None]:
    """The units of its cells, with None for a cell that is no amount."""
    layout, heading = column
    return {
        flows.unit_of(cell, layout.meanings[heading]) for cell in layout.contents[heading].cells
    }


def _has_flow_unit(column: _Column) -> bool:
    units = filter(None, _units(column))
    return any(flow_units.is_known(unit) and unit != flow_units.PERCENT for unit in units)


def _units_agree(columns: list[_Column]) -> bool:
    return len({flow_units.kind_of(unit) for c in columns for unit in _units(c) if unit}) <= 1


def _is_of_sinks(layout: Layout, heading: str) -> bool:
    """Whether the values stand in the rows of nodes. A parts list can state only one demand."""
    table, meaning = layout.table, layout.meanings[heading]
    if table.in_series:
        return meaning.is_exact and len(layout.contents[heading].cells) == 1
    if table.kind != "links":
        return not layout.lists_types and "link" not in layout.roles
    starts = layout.headings("from")
    filled = (row for row in table.rows if not is_blank(row.cells.get(heading, "")))
    return bool(starts) and not any(starts[0] in row.cells for row in filled)


def _take_shares_beside_capacities(layout: Layout) -> None:
    """Beside capacities in percent, "3x50%" can only be the units and their capacity."""
    in_percent = [
        h for h in layout.headings(CAPACITY) if _units((layout, h)) == {flow_units.PERCENT}
    ]
    for heading in layout.recognised("ignore", "redundancy") if in_percent else ():
        words = layout.contents[heading].words
        if words and all(map(keywords.is_capacity_scheme, words)):
            detail = flows.AS_CAPACITIES if layout.table.in_series else ""
            layout.meanings[heading] = Meaning("redundancy", detail=detail)


def shares_as_capacities(layout: Layout) -> Iterator[Question]:
    """Say that "3x50%", which was read as a vote, can also give capacities."""
    for heading in layout.recognised("redundancy"):
        examples = [t for t in layout.contents[heading].texts if keywords.is_capacity_scheme(t)]
        if examples and not layout.meanings[heading].detail and CAPACITY not in layout.roles:
            text = (
                f"{quote(examples[0])} in {quote(heading)} was read as the units that give the "
                "full output. Read as capacities, it also gives the partial output."
            )
            choices = [read_as("capacities", {heading: flows.AS_CAPACITIES})]
            yield Question(text, "shares-as-votes", "info", column=heading, choices=choices)
