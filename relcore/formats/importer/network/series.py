"""Connect the rows of a parts list, which has no links, as blocks in series."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.entries import RowEntry
from relcore.model.unique_names import unused_name
from relcore.wording import format_count, quote

_BETWEEN_ENDS = re.compile(r" ?(?:<?-{1,2}>?|[–→↔]| to ) ?")


def in_series(rows: Sequence[RowEntry], draft: FileDraft) -> list[RowEntry]:
    """The rows as blocks between a source and a sink. Rows of one name stay separate parts."""
    blocks = [row for row in rows if not row.is_out_of_service]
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
