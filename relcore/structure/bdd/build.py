"""Frontier search: building a BDD level by level, within a budget of nodes.

Time and memory are proportional to the number of nodes. The search projects its final size as it
goes, so that a BDD that will not fit is refused early.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.errors import LimitError
from relcore.structure.bdd.diagram import BDD, TERMINALS
from relcore.structure.bdd.levels import Levels
from relcore.structure.bdd.ordering import Order, find_order
from relcore.structure.bdd.partitions import Partitions, WidePartitions
from relcore.structure.bdd.pruning import Pruner
from relcore.structure.bdd.reachability import Reachability
from relcore.structure.bdd.schedule import FAILS, WORKS, Schedule, make_schedule
from relcore.structure.graph import PERFECT, Graph
from relcore.work import Work

# Whether a partition that fits one word is packed into it. Tests and `warm_up` turn this off.
PACK_PARTITIONS = ContextVar("PACK_PARTITIONS", default=True)
MAX_DIAGRAM_NODES = 100_000_000
MAX_LEVEL_WORDS = 8_000_000
TOO_WIDE = "the network is too wide for a decision diagram"

_WORDS_BEFORE_PROJECTING = 600_000
_FIRST_WORDS, _WORDS_IN_CALL = 8_000, 200_000
_SMALL_DIAGRAM_NODES, _LARGE_DIAGRAM_NODES = 250_000, 4_000_000
_TINY_PREDICTION, _TINY_NODES = 10_000, 15_000
# A projection may exceed a limit this many times before the search gives up. It is less certain
# early in the search than once the diagram is large.
_EARLY_MARGIN, _LATE_MARGIN = 5, 2
_ONE_LEVEL = "the memory allowed for one level"
_one_large_at_a_time = threading.Lock()


class TooLarge(LimitError):
    """The diagram will not fit. The message says why, and a caller adds advice for the user."""


class FrontierSearch(NamedTuple):
    """A planned search: its kind of states, its schedule, and each level's predicted ln(size)."""

    problem: Partitions | WidePartitions | Reachability
    schedule: Schedule
    predicted: Floats

    @classmethod
    def of(cls, core: Graph) -> "FrontierSearch | None":
        """The search over a reduced graph; None if that is a single link, or has none."""
        if not core.edge_count or (core.edge_count == 1 and not core.require_all):
            return None
        return cls.in_order(core, find_order(core))

    @classmethod
    def in_order(cls, core: Graph, order: Order | None) -> "FrontierSearch":
        """The search that takes the links in this order."""
        schedule = order and make_schedule(core, order.edges)
        if order is None or schedule is None:
            raise TooLarge(TOO_WIDE)
        predicted = order.log_states[np.maximum(schedule.starts[1:] - 1, 0)]
        if core.has_one_way_links or core.has_votes:
            return cls(Reachability(schedule, len(core.sinks)), schedule, predicted)
        is_packed = PACK_PARTITIONS.get() and Partitions.fits(schedule)
        return cls(Partitions() if is_packed else WidePartitions(schedule), schedule, predicted)

    def build(self, work: Work, budget: int, pruner: Pruner | None = None) -> BDD:
        with ExitStack() as stack:
            return _build_levels(self, pruner, work, budget, stack)


def build_diagram(core: Graph, work: Work) -> BDD:
    """The diagram of a reduced graph, whose parts it numbers as the graph does."""
    search = FrontierSearch.of(core)
    return search.build(work, MAX_DIAGRAM_NODES) if search else _single_link(core)


def _single_link(core: Graph) -> BDD:
    """The BDD of one link, which a series-parallel network reduces to, or of no path at all."""
    part = core.edges[0].part if core.edges else PERFECT
    children = np.array([[FAILS, WORKS if core.edges else FAILS]], dtype=np.int32)
    return BDD(np.array([part]), np.array([0, 1]), children)


def _build_levels(
    search: FrontierSearch, pruner: Pruner | None, work: Work, budget: int, stack: ExitStack
) -> BDD:
    """With a `pruner`, each level has one more node, "unknown", and one last level decides it."""
    problem, schedule, predicted = search
    count, words = len(schedule.parts), problem.start.shape[1]
    predicted_nodes = np.exp(predicted).cumsum()
    progress = np.linspace(0, 1, count) if pruner else predicted_nodes / predicted_nodes[-1]
    tiny, holds_lock = bool(predicted_nodes[-1] <= _TINY_PREDICTION), False
    starts, states = np.zeros(count + 2, dtype=np.int64), problem.start
    outcomes = np.empty(2 * min(budget, _SMALL_DIAGRAM_NODES), dtype=np.int32)
    plan = (schedule.bits, schedule.starts, schedule.operations, problem.workspace())
    levels = Levels(*plan, starts, outcomes, states[:0], states[:0], outcomes[:0])
    level, starts[1] = 0, 1
    while level < count:
        built = int(starts[level + 1])
        if built + 2 * bool(pruner) > budget or (states.size > MAX_LEVEL_WORDS and not pruner):
            raise TooLarge(f"its decision diagram would exceed {_budget_text(built, budget)}")
        if built * words > _WORDS_BEFORE_PROJECTING and len(states) > 1000 and not pruner:
            _check_projection(built, states, predicted[level - 1 :], budget)
        if built > _LARGE_DIAGRAM_NODES and not holds_lock:
            holds_lock = stack.enter_context(_exclusive_turn(work))
        tiny = tiny and built <= _TINY_NODES
        # The kernel returns in time for the checks above. A pruner needs every level.
        stop = (
            0 if pruner else _TINY_NODES if tiny else min(built + _WORDS_IN_CALL // words, budget)
        )
        if 2 * min(max(stop, built + 2), budget) > levels.outcomes.size:
            # The operating system allocates a page of this array only when it is written.
            levels = levels._replace(outcomes=np.empty(2 * budget, dtype=np.int32))
            levels.outcomes[: outcomes.size] = outcomes
        levels = levels.with_room(states, max(2 * len(states), _FIRST_WORDS // words))
        level = problem.build_levels.sized(tiny=tiny)(levels, level, stop)
        if level < 0 and not pruner:
            raise TooLarge("too many of its sinks are undecided at once for a decision diagram")
        level = abs(level)
        first, end, next_end = starts[level - 1 : level + 2].tolist()
        states = levels.states[: next_end - end]
        if pruner:
            of_level = levels.outcomes[2 * first : 2 * end]
            states = pruner.prune(schedule.parts[level - 1], states, of_level, tiny=tiny)
            levels.outcomes[2 * end : 2 * end + 2] = TERMINALS + len(states)
            starts[level : level + 2] = end + 1, end + 1 + len(states)
        work.report(float(progress[level - 1]), "Building the decision diagram")
    parts, children = schedule.parts, levels.outcomes.reshape(-1, 2)
    if pruner:
        parts, children[starts[count]] = np.append(parts, pruner.unknown_part), (FAILS, WORKS)
        starts[count + 1] = starts[count] + 1
    used = children[: starts[len(parts)]]
    return BDD(parts, starts[: len(parts) + 1], used if holds_lock else used.copy())


def _budget_text(built: int, budget: int) -> str:
    return f"{budget:,} nodes" if built > budget else _ONE_LEVEL


def _check_projection(built: int, states: Ints, predicted: Floats, budget: int) -> None:
    """Rescale the predicted sizes to match the levels so far, and raise if they will not fit."""
    exponent = min(math.log(len(states)) / max(predicted[0], 1.0), 1.5)
    widths = np.exp(np.minimum(exponent * predicted[1:], 600))
    projected = built + float(widths.sum())
    margin = _LATE_MARGIN if built > _LARGE_DIAGRAM_NODES else _EARLY_MARGIN
    if projected > margin * budget:
        raise TooLarge(
            f"its decision diagram would have about 1e{math.log10(projected):.0f} nodes, "
            f"and the limit is {budget:,}"
        )
    if widths.max(initial=0) * states.shape[1] > margin * MAX_LEVEL_WORDS:
        raise TooLarge(f"its decision diagram would exceed {_ONE_LEVEL}")


@contextmanager
def _exclusive_turn(work: Work) -> Iterator[bool]:
    """Wait for other threads' large diagrams, so that their working memory does not add up."""
    while not _one_large_at_a_time.acquire(timeout=0.05):
        work.check()
    try:
        yield True
    finally:
        _one_large_at_a_time.release()
