"""The public functions that list a network's simple paths and minimal cut sets, by name."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from relcore.engines import arguments
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.options import Grouping
from relcore.results.display import Table
from relcore.results.record import Record
from relcore.structure.cut_search import list_and_count_cuts
from relcore.structure.expansion import expand
from relcore.structure.expansion.rolled_up import expand_by
from relcore.structure.graph import HELPER, Graph
from relcore.structure.paths import Route, list_paths
from relcore.work import CancelEvent, Progress, Work

_MOST_WRITTEN_OUT = 10**30
_UNCOUNTED = Note("The minimal cut sets are too complex to be counted.", "cuts-not-counted")
_NO_SMALL_CUT = Note(
    "No cut set is listed. Each has more parts than the search can try in a model of this size "
    "with a demand.",
    "list-cut-short",
    "warning",
)
_BRANCHING = Note(
    "A single route is not enough here, so a path branches: at a vote, or to each sink.",
    "paths-branch",
)


@dataclass(frozen=True)
class Path(Record):
    """A path from a source to a sink.

    Attributes
    ----------
    nodes, links : tuple of str
        Their ids, in order from the source unless the path branches.
    parts : tuple of str
        The parts that must work for it: its path set.
    branches : bool
        Whether it divides, at a vote or to reach every sink.
    """

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    parts: tuple[str, ...]
    branches: bool


@dataclass(frozen=True, kw_only=True)
class PathList(Record, Table):
    """A network's paths.

    Attributes
    ----------
    paths : tuple of Path
        The shortest first.
    complete : bool
        Whether these are all.
    notes : tuple of Note
        Why the list stops, if it does, and other remarks.
    """

    paths: tuple[Path, ...]
    complete: bool
    notes: tuple[Note, ...] = ()

    _rows_field = "paths"
    _empty_columns = ("nodes", "links", "parts", "branches")


@dataclass(frozen=True, kw_only=True)
class CutList(Record, Table):
    """A network's minimal cut sets.

    Attributes
    ----------
    cuts : tuple of tuple of str
        The part ids of each, the smallest first.
    complete : bool
        Whether these are all.
    count : int or None
        How many there are in all, found without listing them. None, with a note, past a budget.
    count_by_order : dict of int to int, or None
        How many there are of each size.
    notes : tuple of Note
        Why the list stops, if it does, and other remarks.
    """

    cuts: tuple[tuple[str, ...], ...]
    complete: bool
    count: int | None = None
    count_by_order: dict[int, int] | None = field(default=None, hash=False)
    notes: tuple[Note, ...] = ()

    _rows_field = "cuts"
    _empty_columns = ("parts", "order")

    def _row(self, item: tuple[str, ...]) -> dict[str, object]:
        return {"parts": item, "order": len(item)}


def simple_paths(
    network: Network,
    *,
    limit: int = 1000,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> PathList:
    """The paths from a source to a sink that visit no node twice.

    A path passes no other source or sink. It branches into k ways at a vote, and into a way to
    each sink if the network requires all.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    limit : int
        The most paths to list.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    PathList
        The paths, and whether they are all.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> ends = {"A": "sm", "B": "mt", "C": "mt"}
    >>> links = [Link(a, b, Fixed(0.9), id=name) for name, (a, b) in ends.items()]
    >>> network = Network(links=links, sources=["s"], sinks=["t"])
    >>> sorted(path.parts for path in relcore.simple_paths(network).paths)
    [('A', 'B'), ('A', 'C')]
    """
    graph = expand(arguments.checked_network(network, "Listing paths", method="path-list")).graph
    return path_list(graph, checks.whole_number(limit, "limit", least=1), Work(progress, cancel))


def minimal_cuts(
    network: Network,
    *,
    limit: int = 1000,
    by: Grouping = "part",
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> CutList:
    """The minimal cut sets: sets of parts whose failure fails the system, with no needless part.

    Parameters
    ----------
    network : Network
        The network or block diagram.
    limit : int
        The most cut sets to list.
    by : {"part", "whole-part", "subsystem"}
        A part with failure modes is shown as those, unless this is "whole-part" or "subsystem".
        With "subsystem", a node that is a subsystem stands for all the parts that only it has.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    CutList
        The cut sets, whether they are all, and how many there are.

    Examples
    --------
    >>> from relcore import Fixed, Link, Network
    >>> ends = {"A": "sm", "B": "mt", "C": "mt"}
    >>> links = [Link(a, b, Fixed(0.9), id=name) for name, (a, b) in ends.items()]
    >>> network = Network(links=links, sources=["s"], sinks=["t"])
    >>> relcore.minimal_cuts(network).cuts
    (('A',), ('B', 'C'))
    """
    graph = expand_by(
        arguments.checked_network(network, "Listing cut sets", method="logic"), by, Work()
    ).graph
    limit = checks.whole_number(limit, "limit", least=1)
    listed, complete, orders, are_smallest = list_and_count_cuts(
        graph, limit, Work(progress, cancel)
    )
    count = None if orders is None else sum(orders.values())
    cuts = tuple(part_names(graph, cut) for cut in sorted(listed, key=len))
    notes = []
    if not complete and are_smallest and not cuts:
        notes.append(_NO_SMALL_CUT)
    elif not complete and are_smallest:
        of_all = "" if count is None else f" of {count:,}"
        if count and count >= _MOST_WRITTEN_OUT:
            of_all = f" of about {Decimal(count):.2e}".replace("e+", "e")
        text = f"The list has the {len(cuts):,} smallest{of_all} minimal cut sets."
        notes.append(Note(text, "list-cut-short", "warning", option="limit"))
    elif not complete:
        notes.append(_cut_short(len(cuts), limit, "minimal cut sets", "smallest or the likeliest"))
    if orders is None:
        notes.append(_UNCOUNTED)
    elif complete and not cuts:
        notes.append(
            Note("The system has a path that cannot fail, so it has no cut set.", "no-cut")
        )
    elif complete and not cuts[0]:
        notes.append(_never_works("its only minimal cut set is empty"))
    return CutList(
        cuts=cuts,
        complete=complete,
        count=count,
        count_by_order=orders,
        notes=tuple(notes),
    )


def path_list(graph: Graph, limit: int, work: Work) -> PathList:
    listing = list_paths(graph, limit, work)
    notes = []
    if not listing.complete:
        notes.append(_cut_short(len(listing.items), limit, "paths", "shortest"))
    if not listing.items:
        notes.append(_never_works("it has no path"))
    elif graph.has_votes or graph.require_all:
        notes.append(_BRANCHING)
    paths = tuple(named_path(graph, route) for route in listing.items)
    return PathList(paths=paths, complete=listing.complete, notes=tuple(notes))


def named_path(graph: Graph, route: Route) -> Path:
    return Path(
        tuple(name for node in route.nodes if (name := graph.node_names[node]) != HELPER),
        tuple(name for edge in route.edges if (name := graph.edge_names[edge]) != HELPER),
        part_names(graph, route.parts(graph)),
        graph.require_all or any(graph.votes[node] > 1 for node in route.nodes),
    )


def part_names(graph: Graph, parts: Iterable[int]) -> tuple[str, ...]:
    return tuple(graph.part_names[part] for part in parts)


def _cut_short(count: int, limit: int, what: str, best: str) -> Note:
    if count == limit:
        why = f"there are more {what}"
    else:
        why = f"further {what}, if any, would take too much time or memory"
    text = f"The list stops at {count:,}: {why}. These are the first found, not the {best}."
    return Note(text, "list-cut-short", "warning", option="limit" if count == limit else None)


def _never_works(consequence: str) -> Note:
    text = f"The system does not work even with every part working, so {consequence}."
    return Note(text, "never-works", "warning")
