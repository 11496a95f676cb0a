"""The minimal cut sets, for any measure: how the system can fail."""

from collections.abc import Iterator
from typing import Any

import relcore
from dashboard.charts.design import cut_sets as charts
from dashboard.formatting import digits
from dashboard.sections import blocks
from dashboard.sections.blocks import Block, DataTable, Notes, Text
from dashboard.sections.section import AnalysisRequest, Context, Section, is_coherent
from relcore import CutList, FaultTree, Grouping, Network, RankedCuts

MOST_LISTED = 100
_MOST_RANKED = 10


def smallest(network: Network, progress: Any, cancel: Any, by: Grouping = "part") -> CutList:
    """The number of minimal cut sets of each order, and the smallest of them."""
    return relcore.minimal_cuts(network, limit=MOST_LISTED, by=by, progress=progress, cancel=cancel)


def likeliest(
    request: AnalysisRequest, progress: Any, cancel: Any, count: int = _MOST_RANKED
) -> RankedCuts:
    options = {"count": count, "by": request.by, **request.measure_options}
    return relcore.likeliest_cuts(request.network, **options, progress=progress, cancel=cancel)


def _content(context: Context) -> Iterator[Block]:
    if context.measure.ranks_cut_sets(context.network):
        yield from _by_probability(context)
    elif _is_tree(context.network):
        yield from _by_order(context)


def _by_probability(context: Context) -> Iterator[Block]:
    ranked = context.compute("ranked-cuts", likeliest, context.request)
    yield Notes(ranked.notes)
    if not ranked.cuts:
        return
    yield Text(charts.count_text(context.compute("counted-cuts", smallest, context.network)))
    data = charts.probability_table(ranked)
    yield DataTable(
        "Cut sets",
        f"{'All the' if ranked.complete else 'The likeliest'} minimal cut sets, and the "
        f"probability that all their parts have failed{context.request.when}.",
        data,
        {**data, "Probability": [digits.number(cut.probability, 4) for cut in ranked.cuts]},
        ["A minimal cut set stops the system if all its parts fail, but not if only some do."],
    )


def _by_order(context: Context) -> Iterator[Block]:
    counted = context.compute("counted-cuts", smallest, context.network)
    if any(cuts := counted.cuts[: blocks.RANKS_LISTED]):
        yield Text(charts.count_text(counted))
        data = charts.order_table(cuts)
        which = "All the" if len(cuts) == counted.count else f"{len(cuts)} of the"
        yield DataTable("Cut sets", f"{which} minimal cut sets, the smallest first.", data, data)


def _is_tree(network: Network) -> bool:
    return isinstance(network, FaultTree)


# The page shows the cut sets of a network as a view of the Importance tab.
SECTION = Section(
    tab="Cut sets",
    title="How the system can fail",
    content=_content,
    applies=is_coherent,
    has_tab=_is_tree,
    needs_parts=True,
)
