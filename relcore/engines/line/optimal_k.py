"""The k at which a consecutive line costs least per unit time."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.engines.arguments import checked_line
from relcore.engines.dispatch import advising
from relcore.engines.line.block_equations import blocks_of
from relcore.engines.line.block_recursion import block_means
from relcore.engines.line.costs import renewal_cost
from relcore.engines.line.rates import SLOWEST_EXACT
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.line import ConsecutiveLine, Costs
from relcore.notes import Note
from relcore.results.display import Table
from relcore.results.record import Record, json_notes
from relcore.wording import quote
from relcore.work import CancelEvent, Progress, Work

_MOST_STEPS = 1_000_000_000  # n × (the largest k)²
_TIE = 1e-10


@dataclass(frozen=True, slots=True)
class LineDesign(Record):
    """A line's life and cost for one k.

    Attributes
    ----------
    k : int
        How many neighbours must fail to fail the line.
    mttf : float
        L(k), its mean life.
    mean_failures : float
        N(k), the mean number of units that have failed by then.
    cost_rate : float
        C(k), the cost per unit time.
    """

    k: int
    mttf: float
    mean_failures: float
    cost_rate: float


@dataclass(frozen=True, kw_only=True)
class Optimum(Table):
    """A line's designs, and the cheapest of them.

    Attributes
    ----------
    designs : tuple of LineDesign
        One for each k from 1 up.
    notes : tuple of Note
        Why larger values of k were left out, if any were.
    """

    designs: tuple[LineDesign, ...]
    notes: tuple[Note, ...] = ()

    _rows_field = "designs"

    @property
    def best_k(self) -> int:
        """The k with the lowest cost rate; of equally cheap ones, the smallest."""
        return int(_cheapest(np.array([design.cost_rate for design in self.designs])))

    @property
    def best(self) -> LineDesign:
        """The design with `best_k`."""
        return self.designs[self.best_k - 1]

    def with_costs(self, costs: Costs) -> "Optimum":
        """The same line at other costs, with nothing solved again.

        Parameters
        ----------
        costs : Costs
            The new costs.

        Returns
        -------
        Optimum
            The designs at those costs.
        """
        if not isinstance(costs, Costs):
            raise ModelError(f"'costs' must be a relcore.Costs, not {quote(costs)}.")
        return replace(self, designs=_designs_at_cost(*self._means(), costs))

    def best_k_map(self, *, theta1: Iterable[float], theta2: Iterable[float]) -> list[list[int]]:
        """The best k over a grid of cost ratios.

        Parameters
        ----------
        theta1 : iterable of float
            Values of θ1 = C0/C1, the system's cost over a unit's.
        theta2 : iterable of float
            Values of θ2 = C2/C1, the cost of capacity over a unit's.

        Returns
        -------
        list of list of int
            A row for each θ1 and a column for each θ2.
        """
        systems = np.array([checks.number(value, "theta1", least=0) for value in theta1])
        capacities = np.array([checks.number(value, "theta2", least=0) for value in theta2])
        lives, failures = self._means()
        replacements = failures * (1 + capacities[:, None] * np.arange(1, len(lives) + 1))
        return [_cheapest((system + replacements) / lives).tolist() for system in systems]

    def to_dict(self) -> dict[str, Any]:
        """The search as strict JSON values; `notes` is there only if some k was left out."""
        search = {"best_k": self.best_k, "designs": [design.to_dict() for design in self.designs]}
        return search | json_notes(self.notes) if self.notes else search

    def _means(self) -> tuple[Floats, Floats]:
        means = np.array([(design.mttf, design.mean_failures) for design in self.designs])
        return means[:, 0], means[:, 1]


def optimize(
    line: ConsecutiveLine,
    *,
    max_k: int | None = None,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
    executor: Executor | None = None,
    threads: int | None = None,
) -> Optimum:
    """The exact mean life, mean failures and cost rate of a line for every k.

    One solution of the block equations serves every k.

    Parameters
    ----------
    line : ConsecutiveLine
        A line with costs. Its own k is not used.
    max_k : int, optional
        The largest k to try; by default n.
    progress, cancel, executor, threads : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    Optimum
        A design for each k, and the best.

    Examples
    --------
    >>> from relcore import ConsecutiveLine, Costs, LinearLoad
    >>> optimize(ConsecutiveLine(n=9, k=1, load=LinearLoad(1, 0.5), costs=Costs(10, 1, 1))).best_k
    3
    """
    work = Work(progress=progress, cancel=cancel, executor=executor, threads=threads)
    costs = _checked_costs(checked_line(line, "The best k"))
    most_k, notes = _largest_k(line, max_k)
    _check_size(line, most_k)
    try:
        # The means do not need very small probabilities, which would make the equations slow.
        with advising("exact", line, work):
            blocks = blocks_of(line, most_k, 1e-8, work)
    except LimitError as error:
        advice = "That solves only one k at a time. You can also search up to a lower k."
        raise LimitError(f"{error} {advice}", code=error.code, option="max_k") from None
    lives, failures = block_means(line.n, range(1, most_k + 1), blocks, work)
    if not np.isfinite(lives).all():
        raise ModelError("There is no best k: the line can outlast 1e300 time units.")
    return Optimum(designs=_designs_at_cost(lives, failures, costs), notes=notes)


def _checked_costs(line: ConsecutiveLine) -> Costs:
    if not line.is_timed:
        raise ModelError(
            "The best k needs a mean life, which units with a fixed reliability do not have. "
            "Give the line a load rule, or a life that depends on time.",
            code="no-mean-life",
        )
    if line.costs is None:
        raise ModelError(
            "The best k needs the line's 'costs', as in "
            '"costs": {"system": 10, "unit": 1, "capacity": 1}.',
            code="no-costs",
        )
    return line.costs


def _largest_k(line: ConsecutiveLine, max_k: int | None) -> tuple[int, tuple[Note, ...]]:
    """The largest k to try, with a note if it is less than n."""
    most_k = line.n if max_k is None else min(checks.whole_number(max_k, "max_k", least=1), line.n)
    rates = line.load.first_rates(most_k) if line.load else np.ones(1)
    unusable = np.flatnonzero((rates <= SLOWEST_EXACT * rates[0]) | np.isinf(rates))
    why = ""
    if unusable.size:
        most_k = int(unusable[0])
        why = f": the load rule gives the rate {rates[most_k]:g} to a unit with {most_k:,} failed"
        why += " units behind it"
    note = Note(f"Only k up to {most_k:,} was tried{why}.", "search-cut-short", "warning")
    return most_k, (note,) if most_k < line.n else ()


def _check_size(line: ConsecutiveLine, most_k: int) -> None:
    fits = int((_MOST_STEPS / line.n) ** 0.5)
    if most_k > fits:
        raise LimitError(
            f"For n = {line.n:,} the search takes k up to {fits:,}, not {most_k:,}. Set 'max_k' "
            f"to {fits:,} or less, or analyse a single k.",
            option="max_k",
        )


def _designs_at_cost(lives: Floats, failures: Floats, costs: Costs) -> tuple[LineDesign, ...]:
    with np.errstate(over="ignore"):
        rates = renewal_cost(costs, np.arange(1.0, len(lives) + 1), failures) / lives
    rows = zip(lives.tolist(), failures.tolist(), rates.tolist(), strict=True)
    return tuple(LineDesign(k, *row) for k, row in enumerate(rows, 1))


def _cheapest(rates: Floats) -> Ints:
    return np.argmax(rates <= rates.min(axis=-1, keepdims=True) * (1 + _TIE), axis=-1) + 1
