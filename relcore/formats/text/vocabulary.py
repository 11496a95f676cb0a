"""The roles that a column can have, the quantity of each, and the terms that name it."""

from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from relcore.formats.text import lexicon
from relcore.formats.text.failure_classes import RATE_ROLES
from relcore.formats.text.spelling import without_accents
from relcore.formats.text.units import Unit
from relcore.model.fields import Field, Fields, by_path, with_paths
from relcore.model.lifetimes import DISTRIBUTIONS
from relcore.model.networks.elements import SINK_FIELDS
from relcore.model.networks.network import NETWORK_FIELDS
from relcore.model.parts.part import PART_FIELDS
from relcore.model.parts.records import REPAIR

FAMILIES = {
    name: family for family in DISTRIBUTIONS.values() for name in (family.dist, *family.aliases)
}
_PARAMETERS = [p for family in DISTRIBUTIONS.values() for p in family.parameters().values()]
QUANTITIES = {parameter.name: parameter.quantity for parameter in _PARAMETERS}
"""The roles that are parameters of a life, with the quantity of each."""

LIFE_ROLES = (
    QUANTITIES
    | {"inverse scale": "rate", "b10": "time"}
    | dict.fromkeys(RATE_ROLES.values(), "rate")
)
"""The same, with the roles from which such a parameter is derived."""
REPAIR_ROLES = {"repair": "time"} | {
    f"repair {name}": quantity
    for name, quantity in QUANTITIES.items()
    if quantity != "probability" and name not in ("mean", "time", "K", "M")
}
"""The roles that are parameters of the distribution of a repair time."""


def fields_by_role(specification: Fields) -> Fields:
    """The fields that have a column, nested ones too, in the order of their declarations."""
    return {field.column: field for field in by_path(specification).values() if field.column}


def holds_keyword(field: Field) -> bool:
    """Whether the field is a flag or a choice, so that its cell has a word and not a number."""
    return issubclass(field.kind, bool | StrEnum)


def _share(label: str, column: str, headings: str) -> Field:
    return Field(
        label, float, quantity="probability", least=0, most=1, column=column, headings=headings
    )


def _time(label: str, column: str, headings: str) -> Field:
    return Field(label, float, quantity="time", above=0, column=column, headings=headings)


DIAGNOSTIC_COVERAGE, DETECTED_BETA = "diagnostic coverage", "detected beta"
PARTIAL_INTERVAL, PARTIAL_COVERAGE = "partial test interval", "partial test coverage"
MISSION, MODE_RATIO, HIDDEN_REPAIR = "mission time", "mode ratio", "hidden repair"
_PARTIAL_TESTS = "partialtest partialstroke partialstroketest partialprooftest pst pvst teilhubtest"
_SHEET_FIELDS = (
    _share(
        "Diagnostic coverage",
        DIAGNOSTIC_COVERAGE,
        "dc dcavg dcd diagcoverage diagnosticscoverage diagnosedeckungsgrad diagnosedeckung "
        "couverturedediagnostic couverturedudiagnostic couverturediagnostique "
        "tauxdecouverturedediagnostic coberturadediagnóstico coperturadiagnostica 诊断覆盖率",
    ),
    _share(
        "Beta factor of detected failures",
        DETECTED_BETA,
        "βd betad βdd betadd βdetected betadetected "
        "betafactordetected βfactordetected betafactordd βfactordd",
    ),
    _time(
        "Partial test interval",
        PARTIAL_INTERVAL,
        " ".join(
            t + w for t in _PARTIAL_TESTS.split() for w in ("interval", "intervall", "period", "")
        )
        + " tpst intervalledetestpartiel",
    ),
    _share(
        "Partial test coverage",
        PARTIAL_COVERAGE,
        " ".join(
            t + w
            for t in _PARTIAL_TESTS.split()
            for w in ("coverage", "effectiveness", "abdeckung")
        )
        + " pstc cpst couverturedutestpartiel",
    ),
    _time(
        "Mission time",
        MISSION,
        "systemmissiontime gebrauchsdauer duréedemission tempsdemission tiempodemisión",
    ),
    _share(
        "Mode ratio",
        MODE_RATIO,
        "failuremoderatio modefraction failuremodefraction modeshare modedistribution "
        "failuremodedistribution fmd ausfallartanteil",
    ),
    replace(REPAIR, label="Repair of hidden failures", column=HIDDEN_REPAIR),
)
SHEET_FIELDS = with_paths({field.column: field for field in _SHEET_FIELDS})
"""The figures of a data sheet that no part keeps, because its modes and tests follow from them."""
COST, MAINTENANCE_COST, DOWNTIME_COST = "cost", "maintenance cost", "downtime cost"
COST_ROLES = (COST, "failure cost", MAINTENANCE_COST, DOWNTIME_COST)
FLOW_ROLES = CAPACITY, DEMAND, CUSTOMERS = "capacity", "demand", "customers"
MAINTENANCE_INTERVAL, DELAY = "maintenance interval", "logistic delay"
MAINTENANCE_DURATION, MAINTENANCE_BASIS = "maintenance duration", "maintenance basis"
FIRST_STOP, STAGGERED = "first stop", "staggered"
MAINTENANCE_BASES = ("by age", "by calendar", "by calendar, staggered")
"""What the user may add to the role of a maintenance interval."""
ROW_FIELDS = {
    **PART_FIELDS,
    **SHEET_FIELDS,
    **SINK_FIELDS,
    "downtime_cost": replace(NETWORK_FIELDS["downtime_cost"], column=DOWNTIME_COST),
}
FIELDS_BY_ROLE = fields_by_role(ROW_FIELDS)
"""The roles that are fields of a part, figures from which those follow, or a sink's fields."""
_KEYWORD_FIELDS = {role: field for role, field in FIELDS_BY_ROLE.items() if holds_keyword(field)}
# A cost has a currency, and a flow has units of its own. So costs.py and flows.py recognise and
# read those columns.
_NUMERIC_FIELDS = {
    role: field
    for role, field in FIELDS_BY_ROLE.items()
    if role not in (*COST_ROLES, *FLOW_ROLES, *_KEYWORD_FIELDS)
}

MEASURES = {
    **LIFE_ROLES,
    **REPAIR_ROLES,
    **{
        role: "share" if field.quantity == "probability" else field.quantity
        for role, field in _NUMERIC_FIELDS.items()
    },
    **dict.fromkeys(("duty", "common cause beta"), "share"),
    **dict.fromkeys(("parallel", "factor", "error factor"), ""),
    "period": "time",
    "length": "length",
    "test rate": "rate",
    DOWNTIME_COST: "rate",
}
"""Every role that holds numbers, with their quantity. A share is a fraction from 0 to 1."""

NAME_ROLES = ("node", "link", "id", "component", "shared")
"""The roles that can name a row of a component table, the strongest first."""
ROLES = (
    *("from", "to", *lexicon.LABELS, *QUANTITIES, *RATE_ROLES.values(), *FIELDS_BY_ROLE),
    *(*lexicon.TERMS, "effect", "detection", "level"),
)


class Meaning(NamedTuple):
    """What a heading means.

    Attributes
    ----------
    role : str
    unit : Unit or None
        None if a unit is written but not recognised.
    rank : int
        Of two headings for one role, that with the lower rank is more likely to be meant. The
        user's own choice has -1.
    is_exact : bool
        Whether the heading has nothing but a term and a unit in it.
    possible_role : str
        The role that an ignored heading resembles.
    is_likely : bool
        Whether it probably has that role, because its term has no other sense.
    is_named : bool
        Whether a term, and not only its unit, suggests that role.
    unit_of_role : str
        For a column of units, the role whose unit it holds.
    family : str
        The distribution that the heading names.
    detail : str
        What the user or the heading adds to the role, such as that the spares are hot.
    groups : tuple of (str, str)
        The roles into which the user has sorted the column's values, each with those values.
    fallback : bool
        Whether the column gives the life only of the rows that have no other.
    """

    role: str = "ignore"
    unit: Unit | None = Unit()
    rank: int = 0
    is_exact: bool = True
    possible_role: str = ""
    is_likely: bool = False
    is_named: bool = False
    unit_of_role: str = ""
    family: str = ""
    detail: str = ""
    groups: tuple[tuple[str, str], ...] = ()
    fallback: bool = False

    @property
    def unit_text(self) -> str:
        return self.unit.text if self.unit else ""


def _ranked(words: dict[str, list[str]]) -> dict[str, tuple[str, int]]:
    """The role of each term, with the term's position among those of that role."""
    return {
        term: (role, rank)
        for role, terms in words.items()
        for rank, term in reversed(list(enumerate(without_accents(" ".join(terms)).split())))
    }


def _end_terms() -> dict[str, list[str]]:
    """The headings for the ends of a link, such as "from", "fromnode", "node1" and "sourceid"."""
    words = {}
    for (role, spellings), marks, symbols in zip(
        lexicon.ENDS.items(), ("1a0", "2b"), ("u i fbus", "v j tbus"), strict=True
    ):
        stems = spellings.split()
        forms = [form for s in stems for p in lexicon.POINTS for form in (s + p, p + s)]
        forms += [point + mark for point in (*lexicon.POINTS, "end") for mark in marks]
        named = [form + tail for form in (*stems, *forms) for tail in ("id", "name", "no")]
        words[role] = [stems[0], *forms, *stems[1:], *named, *symbols.split()]
    return words


def _field_terms(fields: Fields) -> dict[str, list[str]]:
    return {role: [field.headings, role.replace(" ", "")] for role, field in fields.items()}


LABELS = _ranked(
    {role: [terms] for role, terms in lexicon.LABELS.items()}
    | _end_terms()
    | _field_terms(_KEYWORD_FIELDS)
)
TERMS = _ranked(
    {name: [p.headings for p in _PARAMETERS if p.name == name] for name in QUANTITIES}
    | _field_terms(_NUMERIC_FIELDS)
    | {role: [terms] for role, terms in lexicon.TERMS.items()}
) | dict.fromkeys(lexicon.RATE_NAMES_WITH_UNIT, ("rate", 0))
TERMS["mttfd"] = ("mean", 0)
TERMS_BY_NAME = {
    without_accents(word): (p.name, 0) for p in _PARAMETERS for word in (p.name, p.symbol) if word
} | TERMS
"""The same as `TERMS` where a parameter is expected, so that its name or symbol is enough."""
