"""The rules about what a table's rows are: links, parts, assemblies or totals."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise, product

from relcore.formats.draft import FileTable
from relcore.formats.importer.rules.lives import as_stated, life_headings
from relcore.formats.questions import Choice, Question, read_as, unused
from relcore.formats.tables.contents import ColumnContent
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.non_data_rows import ROUNDING
from relcore.formats.tables.rules import MOST_SUGGESTED, ask, holds
from relcore.formats.text import lexicon
from relcore.formats.text.numerals import size_of
from relcore.formats.text.spelling import name_of, word_set, words_in
from relcore.formats.text.units import FAILURES
from relcore.formats.text.vocabulary import NAME_ROLES, Meaning
from relcore.wording import quote, quoted_list

_MOST_COMPARED = 20
_FIRST_PART = re.compile(r"[-.]0?1$|^\.\.")
_CASES = word_set("mode modes cause scenario case option year")


def ends_and_names(layout: Layout) -> Iterator[Question]:
    """Ask which columns hold the ends of the links or the names, if the headings do not say."""
    table = layout.table
    yield from _rival_ends(layout)
    if table.from_graph:
        return
    free = {*layout.unused(), *layout.headings("from", "to", *NAME_ROLES)}
    candidates = {h: content for h, content in layout.contents.items() if h in free}
    columns = f"The columns are {quoted_list(table.headings)}."
    if table.kind == "links" and not {"from", "to"} <= layout.roles:
        likely = likely_ends(candidates)
        pairs = (likely or list(pairwise(candidates)))[:MOST_SUGGESTED]
        choices = [
            read_as(f"from {quote(a)} to {quote(b)}", {a: "from", b: "to"}) for a, b in pairs
        ]
        if candidates and (lives := life_headings(layout)):
            name = next(iter(layout.headings(*NAME_ROLES) or candidates))
            # Numbers that look like ends are set aside. Others may be counts or capacities.
            ends = [h for pair in likely[:1] for h in pair if not layout.meanings[h].unit_text]
            names = [h for h in candidates if not candidates[h].is_numeric or h in ends]
            in_list = dict.fromkeys(names, "ignore") | {name: "id"}
            in_list[lives[0]] = as_stated(layout.meanings[lives[0]])
            choices += [
                read_as(f"none: {quote(h)} is each part's assembly", in_list | {h: "level"})
                for h in names
                if h != name and not candidates[h].is_numeric and any(levels_of(layout, h))
            ]
            choices.append(read_as("none: the parts are in series", in_list))
        yield Question(
            f"Which columns hold the two ends of each link? {columns} Head them 'from' and 'to', "
            "or say which they are.",
            "which-ends",
            option="columns",
            flags='--column "HEADING=from" --column "HEADING=to"',
            choices=choices,
        )
    if table.kind != "links" and layout.roles.isdisjoint(NAME_ROLES):
        what = "table of gates" if table.kind == "gates" else "component table"
        yield Question(
            f"Which column of the {what} holds the names? {columns} Head it 'id', "
            "or say which it is.",
            "which-names",
            option="columns",
            flags='--column "HEADING=id"',
            choices=[read_as(quote(h), {h: "id"}) for h in list(candidates)[:MOST_SUGGESTED]],
        )


def _rival_ends(layout: Layout) -> Iterator[Question]:
    """Of several columns for one end, only a pair that shares node names fits."""
    starts, ends = (_by_rank(layout, role) for role in ("from", "to"))
    pairs = list(product(starts, ends))
    if pairs[1:]:
        names = {heading: set(layout.contents[heading].texts) for heading in (*starts, *ends)}
        shared = {(a, b): len(names[a] & names[b]) for a, b in pairs}
        pairs = [pair for pair in pairs if shared[pair]] or pairs
        is_literal = all(
            layout.meanings[heading].rank <= 0 or len(among) == 1
            for heading, among in zip(pairs[0], (starts, ends), strict=True)
        )
        others = [pair for pair in pairs[1:] if not _same_links(layout.table, pairs[0], pair)]
        if others and not (is_literal and shared[pairs[0]] >= max(shared.values())):
            choices = [
                read_as(f"{quote(a)} and {quote(b)}", {a: "from", b: "to"})
                for a, b in (pairs[0], *others)
            ]
            heading = next(heading for heading in others[0] if heading not in pairs[0])
            text = "Which columns hold the two ends of each link?"
            yield ask(heading, text, "which-ends", choices)
    if pairs:
        layout.meanings |= {
            h: Meaning() for h in layout.headings("from", "to") if h not in pairs[0]
        }


def _by_rank(layout: Layout, role: str) -> list[str]:
    headings = sorted(layout.headings(role), key=lambda heading: layout.meanings[heading].rank)
    return [heading for heading in headings if heading in layout.set_by_user] or headings


def _same_links(table: FileTable, pair: tuple[str, str], other: tuple[str, str]) -> bool:
    """Whether two pairs of columns give the same links, with different names for the nodes."""
    name_pairs = {
        (row.cells.get(a), row.cells.get(b))
        for row in table.rows
        for a, b in zip(pair, other, strict=True)
    }
    is_renaming = (
        len(name_pairs) == len({a for a, _ in name_pairs}) == len({b for _, b in name_pairs})
    )
    return is_renaming and ({*pair}.isdisjoint(other) or all(a == b for a, b in name_pairs))


def likely_ends(contents: Mapping[str, ColumnContent]) -> list[tuple[str, str]]:
    """The pairs of columns that share values, as the ends of links do. The likeliest is first."""
    names = {
        heading: set(content.texts)
        for heading, content in list(contents.items())[:_MOST_COMPARED]
        if content.is_whole or not content.is_numeric
    }
    shared = {
        (a, b): len(names[a] & names[b])
        for a, b in combinations(names, 2)
        if contents[a].first(10) != contents[b].first(10)
    }
    return sorted((pair for pair in shared if shared[pair]), key=lambda pair: -shared[pair])


def levels_of(layout: Layout, heading: str) -> list[int]:
    """Each row's level of assembly, or an empty list if some row has none.

    The cells are levels such as 2, L2, ..2 or 1.4, or else they name the assembly above.
    """
    rows = layout.table.rows
    texts = [name_of(row.cells.get(heading, "")).removesuffix(".0") for row in rows]
    if all(re.fullmatch(r"(?:\.*|L|Level )[0-9]{1,2}", text) for text in texts):
        return [int(re.sub(r"\D", "", text)) for text in texts]
    if all(re.fullmatch(r"[0-9]+(?:[-.][0-9]+)*\.?", text) for text in texts):
        return [len(re.findall(r"[-.]\d", text)) for text in texts]
    name = next(iter(layout.headings(*NAME_ROLES)), "")
    names = [name_of(row.cells.get(name, "")) for row in rows]
    known, above, levels = {*names} - {""}, list[str](), []
    for own, parent in zip(names, texts, strict=True):
        while above and (above[-1] != parent or not parent):
            above.pop()
        if parent in known and not above:
            return []
        levels.append(len(above))
        above.append(own)
    return levels if any(levels) else []


def levels_of_assembly(layout: Layout) -> Iterator[Question]:
    """In an indented parts list, some rows are assemblies of the rows below them."""
    rows, lives, counts = layout.table.rows, life_headings(layout), layout.headings("count")
    is_open = layout.table.in_series and "level" not in layout.roles
    for heading in layout.recognised("ignore", *NAME_ROLES) if is_open else ():
        is_named = lexicon.LEVELS & {*words_in(heading)}
        if not (is_named or any(map(_FIRST_PART.search, layout.contents[heading].words))):
            continue
        steps = [i for i, (a, b) in enumerate(pairwise(levels_of(layout, heading))) if b > a]
        is_numbered = all(_FIRST_PART.search(str(rows[i + 1].cells.get(heading))) for i in steps)
        # An assembly without a life, and of which there is one, makes no difference.
        matters = any(
            cells.keys() & lives or any((size_of(cells.get(h)) or 1) > 1 for h in counts)
            for cells in (rows[i].cells for i in steps)
        )
        if matters and (is_named or is_numbered):
            label = "yes: an assembly is the sum of its parts, and its quantity multiplies theirs"
            text = f"{holds(layout, heading)}. Are these levels of assembly?"
            choices = [read_as(label, {heading: "level"}), unused(heading)]
            yield ask(heading, text, "levels-of-assembly", choices)


def totals(layout: Layout) -> Iterator[Question]:
    """Ask about a row that may be a total, and about a total that does not use the quantities."""
    table = layout.table
    if (rows := table.possible_totals) and "level" not in layout.roles:
        choices = [Choice("it is a total", {"total_rows": [row.number for row in rows]})]
        problem = "the link has no node at one end. Add it, unless the row is a total."
        if table.kind != "links":
            problem = "it equals the total of other rows. Is it one, or a part?"
            choices.append(Choice("it is a part", {"total_rows": [0]}))
        texts = quoted_list([" ".join(map(name_of, row.cells.values())) for row in rows])
        yield Question(f"{rows[0].place}, {texts}: {problem}", "total-or-part", choices=choices)
    rates, counts = layout.headings("rate"), layout.recognised("count")
    if len(rates) != 1 or not counts or not table.totals or layout.resembling("rate"):
        return
    pairs = [[size_of(row.cells.get(h)) or 0 for h in (rates[0], counts[0])] for row in table.rows]
    plain, weighted = sum(r for r, _ in pairs), sum(r * (count or 1) for r, count in pairs)
    stated = [size_of(row.cells.get(rates[0])) or 0 for row in table.totals]
    is_plain, is_weighted = (
        any(math.isclose(number, total, rel_tol=ROUNDING) for number in stated)
        for total in (plain, weighted)
    )
    if plain and is_plain and not is_weighted:
        yield ask(
            rates[0],
            f"The total of {quote(rates[0])} does not use {quote(counts[0])}. "
            "Is each rate that of one unit, or of all the row's units?",
            "rate-of-one",
            [
                read_as("the rate of one unit", {counts[0]: "count"}),
                read_as("the rate of all the row's units", {counts[0]: "ignore"}),
            ],
        )


def rows_of_one_link(layout: Layout) -> Iterator[Question]:
    """Rows with the same ends may be the failure modes of one link, and not parallel links."""
    keys = layout.headings("from", "to", "id", "link") if "from" in layout.roles else []
    for heading in layout.unexplained() if keys else ():
        words = {*words_in(heading)}
        if not words & _CASES or not (words & FAILURES or len(words) == 1):
            continue
        cases = {(*map(row.cells.get, keys), row.cells.get(heading)) for row in layout.table.rows}
        if len(cases) > len({case[:-1] for case in cases}):
            yield ask(
                heading,
                f"Rows with the same ends are parallel links, and some differ in {quote(heading)}. "
                "Are they the failure modes of one link?",
                "rows-of-one-link",
                [
                    read_as("they are its failure modes", {heading: "mode"}),
                    read_as("they are parallel links", {heading: "ignore"}),
                ],
                must_ask=bool(words & FAILURES),
            )
