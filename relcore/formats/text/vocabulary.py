"""The roles that a column can have, what each measures, and the terms that name it."""

from typing import NamedTuple

from relcore.formats.text import lexicon
from relcore.formats.text.spelling import folded
from relcore.formats.text.units import Unit
from relcore.model.lifetimes import DISTRIBUTIONS

FAMILIES = {name: each for each in DISTRIBUTIONS.values() for name in (each.dist, *each.aliases)}
_PARAMETERS = [each for family in DISTRIBUTIONS.values() for each in family.parameters().values()]
QUANTITIES = {each.name: each.quantity for each in _PARAMETERS}
"""The roles that are parameters of a life, and what each one measures."""

OF_LIFE = QUANTITIES | {"inverse scale": "rate", "b10": "time"}
"""With those from which a parameter follows."""
OF_REPAIR = {"repair": "time"} | {
    f"repair {name}": quantity
    for name, quantity in QUANTITIES.items()
    if quantity != "probability" and name not in ("mean", "time", "K", "M")
}
MEASURES = {
    **OF_LIFE,
    **OF_REPAIR,
    **dict.fromkeys(("test interval", "first test", "period"), "time"),
    **dict.fromkeys(("duty", "switch", "dormancy", "common cause beta"), "share"),
    **dict.fromkeys(("count", "parallel", "needed", "spares", "factor", "error factor"), ""),
    "length": "length",
    "test rate": "rate",
}
"""Every role that holds numbers, and what they measure."""

NAME_ROLES = ("node", "link", "id", "component", "shared")
"""The roles that can name a row of a component table, the strongest first."""
ROLES = ("from", "to", *lexicon.LABELS, *QUANTITIES, *lexicon.TERMS, "cost")


class Meaning(NamedTuple):
    """A role with its unit, which is None if one is written but not known.

    Of two headings for one role, that with the lower `rank` is the likelier, and the user's own
    choice has -1. A heading that is not `whole` has more than a term and a unit in it. One that
    only resembles a role is ignored, with that role as `maybe`, and is `likely` to have it if its
    term has no other sense; it `is_named` if a term, and not just its unit, suggests that role.
    `of` is the role whose unit a column of units holds, and `family` the
    distribution that a heading names. `detail` is what the user adds to a role, such as the
    cells that count as yes. A `fallback` gives the life only of rows that have no other.
    """

    role: str = "ignore"
    unit: Unit | None = Unit()
    rank: int = 0
    whole: bool = True
    maybe: str = ""
    likely: bool = False
    is_named: bool = False
    of: str = ""
    family: str = ""
    detail: str = ""
    fallback: bool = False

    @property
    def unit_text(self) -> str:
        return self.unit.text if self.unit else ""


def _ranked(words: dict[str, list[str]]) -> dict[str, tuple[str, int]]:
    return {
        term: (role, rank)
        for role, terms in words.items()
        for rank, term in reversed(list(enumerate(folded(" ".join(terms)).split())))
    }


def _end_terms() -> dict[str, list[str]]:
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


LABELS = _ranked({role: [terms] for role, terms in lexicon.LABELS.items()} | _end_terms())
TERMS = _ranked(
    {name: [p.headings for p in _PARAMETERS if p.name == name] for name in QUANTITIES}
    | {role: [terms] for role, terms in lexicon.TERMS.items()}
) | dict.fromkeys(lexicon.WITH_UNIT, ("rate", 0))
TERMS_BY_NAME = {
    folded(word): (p.name, 0) for p in _PARAMETERS for word in (p.name, p.symbol) if word
} | TERMS
"""Where a parameter is expected, its bare name or symbol is enough."""
