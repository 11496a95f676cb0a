"""Give each column of a table its role: the user's word first, then its heading and content."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import Draft, Table, listed
from relcore.formats.importer.keywords import TERMINALS
from relcore.formats.text import numerals, vocabulary
from relcore.formats.text.units import Unit, parse_unit, plain
from relcore.formats.text.vocabulary import FAMILIES, QUANTITIES, Meaning, meaning_of, squashed
from relcore.model.checks import quote, suggestion

_SAMPLED = 200
_PARTNERS = {"K": "M", "M": "K", "x": "y", "y": "x", "mu": "sigma", "location": "shape"}
_NAMES = ("from", "to", "node", "link", "id")
_DOUBTFUL = ("r", "rt", "prob", "probability", "availability", "afr", "weight", "value")
_EVERYDAY = ("fixed", "normal", "constant")
_LIKELY = {"afr": "rate %/year"}


@dataclass(frozen=True)
class Column:
    """A column, or an attribute in a graph file, and how it was read.

    Attributes
    ----------
    table : {"links", "nodes", "components"}
    heading, role, unit : str
    examples : tuple of str
        Its first values.
    """

    table: str
    heading: str
    role: str
    unit: str
    examples: tuple[str, ...]

    @property
    def key(self) -> str:
        """What names this column, and no other, in the option `columns`."""
        return f"{self.table}:{self.heading}"


def chosen_for(kind: str, heading: str, chosen: Mapping[str, str]) -> str | None:
    """The key of the user's choice for a heading, in which case and padding do not count."""
    keys = {plain(str(key)): key for key in chosen}
    for wanted in (f"{kind}:{heading}", heading):
        if wanted in chosen:
            return wanted
    return keys.get(plain(f"{kind}:{heading}"), keys.get(plain(heading)))


def chosen_meaning(heading: str, choice: str) -> Meaning:
    """What a user's choice such as "rate per year" means; without a unit, the heading's holds."""
    meaning = meaning_of(str(choice), by_name=True)
    if meaning.unit is None or (meaning.role == "ignore" and squashed(str(choice)) != "ignore"):
        raise ModelError(
            f"Column {quote(heading)} cannot be read as {quote(choice)}. Give a role "
            f"({', '.join(vocabulary.ROLES)}) and perhaps a unit, as in 'rate per year'."
        )
    if meaning.role in QUANTITIES and not meaning.unit.text and "as given" not in plain(choice):
        meaning = meaning._replace(unit=vocabulary.unit_in(heading, meaning.role))
    return meaning._replace(rank=-1)


def check_chosen(draft: Draft, chosen: Mapping[str, str]) -> None:
    headings = [(table.kind, heading) for table in draft.tables for heading in table.headings]
    used = {chosen_for(kind, heading, chosen) for kind, heading in headings}
    known = {heading: None for _, heading in headings}
    for key in chosen.keys() - used:
        hint = suggestion(str(key), known) or f" The columns are {listed(known) or 'none'}."
        raise ModelError(f"There is no column {quote(key)}.{hint}")


def assign(table: Table, chosen: Mapping[str, str], draft: Draft) -> dict[str, Meaning]:
    """The meaning of each heading. Every column that is left unused gets a note."""
    meanings, asked = {}, set()
    for heading in table.headings:
        if (key := chosen_for(table.kind, heading, chosen)) is not None:
            meanings[heading] = chosen_meaning(heading, chosen[key])
            asked.add(heading)
        else:
            meanings[heading] = _guess(table, heading)
    _drop_rivals(meanings)
    _add_named_parameters(table, meanings, asked)
    roles = {meaning.role for meaning in meanings.values()}
    for heading in meanings.keys() - asked:
        role = meanings[heading].role
        alone = _PARTNERS.get(role, role) not in roles and not (role == "mu" and "sd" in roles)
        if alone or _is_description(role, roles, table.kind):
            meanings[heading] = Meaning()
    guessed = {heading: meanings[heading] for heading in meanings if heading not in asked}
    _remark(table, guessed, draft, has_life=bool(roles & {*QUANTITIES, "life"}))
    return meanings


def _add_named_parameters(table: Table, meanings: dict[str, Meaning], asked: set[str]) -> None:
    """A heading as common as "time" is a parameter only beside a family that has it."""
    dists = [heading for heading, meaning in meanings.items() if meaning.role == "dist"]
    words = {squashed(str(row.cells.get(heading))) for heading in dists for row in table.rows}
    names = {name for word in words & FAMILIES.keys() for name in FAMILIES[word].parameters()}
    for heading in meanings.keys() - asked:
        meaning = meaning_of(heading, by_name=True)
        if meaning.role in names and meaning_of(heading).role == "ignore":
            meanings[heading] = meaning


def describe(table: Table, meanings: Mapping[str, Meaning]) -> list[Column]:
    return [
        Column(
            table.kind,
            heading,
            meaning.role,
            meaning.unit.text if meaning.unit else "",
            tuple(str(cell)[:40] for cell in _sample(table, heading, 3)),
        )
        for heading, meaning in meanings.items()
    ]


def _sample(table: Table, heading: str, count: int = _SAMPLED) -> list[Any]:
    return list(islice((row.cells[heading] for row in table.rows if heading in row.cells), count))


def _guess(table: Table, heading: str) -> Meaning:
    meaning = meaning_of(table.roles.get(heading, heading))
    if table.from_graph and heading not in table.roles and meaning.role in _NAMES:
        names_link = table.kind == "links" and plain(heading) in ("id", "name")
        return meaning if names_link else Meaning()
    cells = [cell for cell in _sample(table, heading) if not numerals.is_blank(cell)]
    words = {plain(str(cell)) for cell in cells}
    if table.kind == "links" and words and words <= {"directed", "undirected"}:
        return Meaning("directed") if meaning.role != "two-way" else meaning
    if squashed(heading) in ("type", "model", "law") and _names_a_distribution(words):
        return Meaning("dist")
    return meaning if _fits(meaning.role, table.kind, cells, words) else Meaning()


def _names_a_distribution(words: set[str]) -> bool:
    """Words such as "fixed" and "normal" have everyday senses too."""
    families = (FAMILIES.get(squashed(word)) for word in words)
    return any(family.dist not in _EVERYDAY for family in families if family)


def _fits(role: str, kind: str, cells: list[Any], words: set[str]) -> bool:
    """Whether the content bears out a heading that has an everyday sense too."""
    if role in ("x", "y"):
        return kind != "links" and all(numerals.is_number(cell) for cell in cells)
    if role in ("shape", "scale", "location", "K", "M"):
        return not cells or any(numerals.is_number(cell) for cell in cells)
    if role in ("life", "dist"):
        return not any(numerals.is_number(cell) for cell in cells)
    if role == "unit":
        return any(parse_unit(word, "time") or parse_unit(word, "rate") for word in words)
    if role == "terminal":
        return any(squashed(word) in TERMINALS for word in words)
    return kind == "links" or role not in ("from", "to", "directed", "two-way")


def _is_description(role: str, roles: set[str], kind: str) -> bool:
    """A component table has one column of names; another like it only describes them."""
    better = {"component": {"node", "link", "id"}, "id": {"node", "link"}}.get(role, set())
    return kind == "components" and bool(better & roles)


def _drop_rivals(meanings: dict[str, Meaning]) -> None:
    """Keep the likeliest column for each role; parameters may come in several."""
    taken: dict[str, str] = {}
    for heading, meaning in sorted(meanings.items(), key=lambda item: item[1].rank):
        rival = taken.setdefault(meaning.role, heading)
        if rival != heading and meaning.role not in (*QUANTITIES, "ignore"):
            if meaning.rank < 0:
                raise ModelError(
                    f"Columns {quote(rival)} and {quote(heading)} cannot both be "
                    f"'{meaning.role}'. Set one of them to 'ignore'."
                )
            meanings[heading] = Meaning()


def _remark(table: Table, guessed: Mapping[str, Meaning], draft: Draft, *, has_life: bool) -> None:
    unused = [
        h for h, meaning in guessed.items() if meaning.role == "ignore" and _sample(table, h, 1)
    ]
    if unused:
        what = f"{table.kind[:-1].capitalize()} attributes" if table.from_graph else "Columns"
        draft.note(f"{what} not used: {listed(unused)}.", "columns-unused")
    for heading in unused:
        if squashed(heading) in _DOUBTFUL and not has_life:
            role = _LIKELY.get(squashed(heading), "reliability")
            draft.note(
                f"{quote(heading)} can mean several things, so it was not guessed. If it gives "
                "the lives, give it its role.",
                "column-doubtful",
                option="columns",
                flags=f'--column "{heading}={role}"',
            )
    for heading, meaning in guessed.items():
        terse = heading in table.roles or squashed(heading) in ("p", "q")
        if terse and meaning.role in QUANTITIES and meaning.unit == Unit():
            draft.note(
                f"The values in {quote(heading)} were read as {meaning.role}.", "role-assumed"
            )
