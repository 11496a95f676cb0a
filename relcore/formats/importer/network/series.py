"""Connect the rows of a parts list, which has no links, as blocks in series."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, zip_longest

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.part_fields import StatedFields
from relcore.model.unique_names import unused_name
from relcore.wording import format_count, quote, quoted_list

_BETWEEN_ENDS = re.compile(r" ?(?:<?-{1,2}>?|[–→↔]| to ) ?")


def in_series(rows: Sequence[RowEntry], draft: FileDraft) -> list[RowEntry]:
    """The rows as blocks between a source and a sink. Rows of one name stay separate parts."""
    blocks = [row for row in _without_assemblies(rows, draft) if not row.is_out_of_service]
    _refuse_links([block.id for block in blocks])
    taken = {row.id for row in rows}
    seen: Counter[str] = Counter()
    for block in blocks:
        block.kind = "node"
        seen[block.id] += 1
        if seen[block.id] > 1:
            block.id = unused_name(block.id, taken, "#", first=seen[block.id])
            taken.add(block.id)
    ends = [
        RowEntry("node", "", unused_name(end, taken, "#"), terminal=(end,))
        for end in ("source", "sink")
    ]
    nodes = [ends[0], *blocks, ends[1]]
    links = [RowEntry("link", "", start=a.id, end=b.id, directed=True) for a, b in pairwise(nodes)]
    draft.note(
        f"The table has no links, so relcore put its {format_count(len(blocks), 'part')} in "
        "series: the system fails when any one does. Columns 'from' and 'to' can connect them in "
        "another way.",
        "series-assumed",
    )
    return [*nodes, *links] if blocks else []


def _without_assemblies(rows: Sequence[RowEntry], draft: FileDraft) -> list[RowEntry]:
    """The parts of an indented list, each with its quantity in the whole system.

    A row is an assembly if the next row has a deeper level.
    """
    parts, assemblies, totals = [], list[RowEntry](), []
    for row, following in zip_longest(rows, rows[1:]):
        if row.level is None:
            return list(rows)
        assemblies = [above for above in assemblies if (above.level or 0) < row.level]
        fields = row.stated_fields.fields if row.stated_fields else {}
        copies = math.prod(
            a.stated_fields.fields.get("count", 1) for a in assemblies if a.stated_fields
        )
        is_assembly = following is not None and (following.level or 0) > row.level
        if (is_assembly or copies > 1) and fields.keys() & {"needed", "spares"}:
            raise ModelError(
                f"{row.place}: {quote(row.id)} is redundant, and is an assembly or lies in one of "
                "which there are several. A parts list cannot hold that. Make it a subsystem."
            )
        row.is_out_of_service |= any(above.is_out_of_service for above in assemblies)
        if is_assembly:
            assemblies.append(row)
            has_values = row.stated_fields and (
                row.stated_fields.values or fields.keys() - {"count"}
            )
            totals += [row.id] if row.stated_life or has_values else []
            continue
        if copies > 1:
            row.stated_fields = row.stated_fields or StatedFields()
            row.stated_fields.fields["count"] = copies * fields.get("count", 1)
        parts.append(row)
    if totals:
        text = "An assembly is the sum of its parts, so its own figures were not used: "
        draft.note(f"{text}{quoted_list(totals)}.", "assembly-figures-unused")
    return parts


def _refuse_links(names: list[str]) -> None:
    """Names such as "A-B" and "B-C" describe the links of a network, which may not be a series."""
    pairs = [_BETWEEN_ENDS.split(name[:200]) for name in names]
    if all(len(pair) == 2 and pair[0] != pair[1] for pair in pairs):
        starts, ends = ({pair[side] for pair in pairs} for side in (0, 1))
        is_chain = all(a[1] == b[0] for a, b in pairwise(pairs))
        if starts & ends and not is_chain:
            raise ModelError(
                f"Names such as {quote(names[0])} seem to be the two ends of a link. Put them in "
                "two columns, 'from' and 'to'; or, for parts in series, rename them."
            )
