"""What the analyses ask of a measure.

A new measure needs only `Evaluator.measure` and `Evaluator.evaluate`. Sweeps, gains and comparisons
then work by solving each design in turn. A subclass overrides the other methods where it has a
faster or more precise way, and names its own row classes if it has any.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from relcore.analyses import requests
from relcore.analyses.redundancy.spares import ADDITIONS
from relcore.analyses.reliability.time_grid import time_grid
from relcore.arrays import Floats
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.numerics.interval_arithmetic import complement, difference, quotient
from relcore.options import EngineName
from relcore.results.design import GenericComparedDesign, GenericGain, GenericSweepPoint
from relcore.results.estimate import Estimate
from relcore.results.importance import Importance
from relcore.results.measures import Measure
from relcore.results.record import Analysis, Record
from relcore.work import Work

FigureValues: TypeAlias = dict[str, Estimate | None]
"""Figures, or changes in them, by key. None stands for one that could not be found."""


class EvaluatedDesign(NamedTuple):
    """A design, its result, and its figures at the time at which it is judged."""

    network: Network
    result: Analysis
    figures: FigureValues


class GainRows(NamedTuple):
    """A row for each part in any order, whether all of them are exact, and the notes on them."""

    rows: Sequence[Record]
    exact: bool
    notes: tuple[Note, ...]


class Evaluator(ABC):
    """Evaluates one measure. It keeps no state, and must pickle to run on a cluster."""

    measure: Measure
    sweep_row: type[Record] = GenericSweepPoint
    gain_row: type[Record] = GenericGain
    comparison_row: type[Record] = GenericComparedDesign
    # The codes of notes that are about one result, and would mislead in a summary of several.
    hidden_notes: tuple[str, ...] = ()

    @abstractmethod
    def evaluate(self, network: Network, engine: EngineName, request: Request) -> Analysis:
        """Solve one design.

        The result has `points`, one for each of the request's times. Each figure is a field of a
        point, of the result or of the result's `steady`, under the figure's key.
        """

    def figures(self, result: Analysis, point: Record | None) -> FigureValues:
        """The figures at one of the result's points, with those that do not depend on time."""
        return {
            figure.key: figure.value(point) or figure.value(result)
            for figure in self.measure.compared_figures
        }

    # The time at which designs are judged

    def suited_to(self, models: Iterable[object], time: object) -> "Evaluator":
        """The evaluator for these models and the caller's `time`, neither of which is checked yet.

        It is this one, unless the measure can be judged both with repair and without.
        """
        return self

    def checked_time(self, time: object, mission_time: Callable[[], float]) -> float:
        """The caller's time, or else the mission time. It is infinite for the long run."""
        if not self.measure.long_run:
            return mission_time() if time is None else checks.number(time, "time", least=0)
        if time is not None:
            text = (
                f"{self.measure.main.label} is evaluated in the long run here, so leave out 'time'."
            )
            raise ModelError(text, option="time")
        return math.inf

    def times_to_solve(self, time: float) -> list[float]:
        """The times of a request that gives the figures at `time`. The long run needs none."""
        return [] if self.measure.long_run else [time]

    def curve_times(
        self, networks: Iterable[Network], times: object, time: float, work: Work
    ) -> Floats:
        """The times of the curves in a comparison at `time`, where the caller asked for `times`."""
        if self.measure.long_run:
            return arguments.checked_times([] if times is None else times)
        if times is None:
            grids = (time_grid(network, cancel=work.cancel) for network in networks)
            times = max(grids, key=lambda grid: grid[-1], default=(0.0,))
        return np.unique([*arguments.checked_times(times), time])

    # The choice of an engine for several designs

    def engine_for_sweep(
        self, networks: Iterable[Network], engine: EngineName, work: Work
    ) -> tuple[EngineName, bool]:
        """The engine for a sweep, and whether to solve several values at once.

        `networks` are the designs that may be hardest to solve. A simulation shares its own trials
        among the threads, so solving several values at once helps only an engine that is sure to be
        exact.
        """
        return engine, False

    def engine_for_comparison(
        self, networks: Iterable[Network], engine: EngineName, work: Work
    ) -> tuple[EngineName, list[Note]]:
        """The engine for all the designs of a comparison, and notes on that choice."""
        return engine, []

    def engines_used(self, results: Sequence[Analysis]) -> str:
        """The `engine` of a result that is made from several."""
        return " + ".join(dict.fromkeys(result.engine for result in results))

    def summary_notes(self, notes: Iterable[Note]) -> tuple[Note, ...]:
        """The notes of a result that is made from several, each one once."""
        return tuple(dict.fromkeys(note for note in notes if note.code not in self.hidden_notes))

    # Differences between designs

    def evaluate_design(
        self, network: Network, time: float, engine: EngineName, request: Request
    ) -> EvaluatedDesign:
        """Solve one design, and read its figures at `time`."""
        result: Any = self.evaluate(network, engine, request)
        point = next((point for point in result.points if point.time == time), None)
        return EvaluatedDesign(network, result, self.figures(result, point))

    def evaluate_designs(
        self,
        networks: Iterable[Network],
        count: int,
        time: float,
        engine: EngineName,
        request: Request,
    ) -> Iterator[EvaluatedDesign]:
        """Solve `count` designs in turn. They share the seed, and so use common random numbers."""
        for done, network in enumerate(networks):
            step = requests.step_of(request.work, done, count, "Comparing")
            yield self.evaluate_design(network, time, engine, replace(request, work=step))

    def with_safety(
        self, network: Network, result: Analysis, engine: EngineName, request: Request
    ) -> Analysis:
        """The result of `evaluate` with the measure's `safety_figures`, if the design has them."""
        return result

    def with_safety_figures(
        self, designs: Mapping[str, EvaluatedDesign], engine: EngineName, request: Request
    ) -> tuple[dict[str, EvaluatedDesign], list[Note]]:
        """The designs of a comparison with the measure's `safety_figures`, and notes on those."""
        return dict(designs), []

    def differences(
        self, old: EvaluatedDesign, new: EvaluatedDesign, request: Request
    ) -> FigureValues:
        """Each figure of `new` minus that of `old`."""
        changes: FigureValues = {}
        for figure in self.measure.compared_figures:
            if not (figure.is_comparable(old.result) and figure.is_comparable(new.result)):
                changes[figure.key] = None
            elif (key := figure.complement_key) and figure.better == "higher":
                # A probability of success is near 1, so its complement has more correct digits.
                changes[figure.key] = difference(old.figures[key], new.figures[key])
            else:
                changes[figure.key] = difference(new.figures[figure.key], old.figures[figure.key])
        return changes

    def gains(
        self,
        network: Network,
        parts: Sequence[str],
        adding: str,
        time: float,
        engine: EngineName,
        request: Request,
    ) -> GainRows:
        """What a "copy" or a "spare" of each of `parts` gains. This solves one design for each."""
        # A large network takes much memory, so each one is made only when it is to be solved.
        networks = chain([network], (ADDITIONS[adding](network, part) for part in parts))
        designs = self.evaluate_designs(networks, 1 + len(parts), time, engine, request)
        before = next(designs)
        loss_before, exact, rows = self._loss(before), before.result.exact, []
        for part, after in zip(parts, designs, strict=True):
            figures = with_suffix(self.differences(before, after, request), "gain")
            remaining = quotient(self._loss(after), loss_before)
            figures[self.measure.loss_removed.key] = complement(remaining)
            rows.append(make_row(self.gain_row, after.result, figures, id=part))
            exact = exact and after.result.exact
        # The notes of the changed designs would name parts that the user's model does not have.
        return GainRows(rows, exact, self.summary_notes(before.result.notes))

    @property
    def ranking_digits(self) -> Mapping[str, int]:
        """The figures by whose gains parts are ranked, and the significant digits that count."""
        return {self.measure.main.key: 8}

    def _loss(self, design: EvaluatedDesign) -> Estimate:
        if (loss := design.figures[self.measure.loss.key]) is None:
            raise LimitError(design.result.notes[0].text, code="engine-refuses", option="engine")
        return loss


class ProbabilityEvaluator(Evaluator):
    """A measure that is the probability that the system works.

    If the parts are independent, it follows from their own probabilities through the structure
    function. Importance and allocation rely on that, and so take only such measures. In these
    methods, a `time` of None is the long run.
    """

    def optional_time(self, network: Network, time: object) -> float | None:
        """For an analysis that takes any time: by default the mission time, or the long run."""
        if time is None and self.measure.long_run:
            return None
        return arguments.time_or_mission(network, time)

    @abstractmethod
    def importance(
        self, network: Network, engine: EngineName, request: Request, by: str = "part"
    ) -> tuple[Importance, ...]:
        """A result for each of the request's times, or with no times one for the long run."""

    @abstractmethod
    def model_notes(self, network: Network, time: float | None) -> tuple[Note, ...]:
        """What a reader of this measure's figures should know about the model."""

    @abstractmethod
    def part_probabilities(self, network: Network, time: float | None, work: Work) -> Floats:
        """The exact p and q of each part, in two rows. It may raise `no_exact_method`."""

    def why_dependent(
        self, network: Network, copies: Mapping[str, int], time: float | None
    ) -> str | None:
        """Why the parts may depend on each other, or None if they are independent.

        Each part in `copies` may have up to that many copies, and be any of its alternatives.
        """
        return None

    @abstractmethod
    def exact_probabilities(
        self, network: Network, time: float | None, work: Work
    ) -> tuple[float, float] | None:
        """The system's p and q, or None if they are not exact."""


def no_exact_method(reason: str, parts: Sequence[str] = ()) -> LimitError:
    """The refusal for a part whose probabilities can only be simulated. `reason` is a clause."""
    text = f"This analysis needs exact figures, and there are none: {reason}."
    return LimitError(text, code="no-exact-method", parts=parts)


def with_suffix(changes: FigureValues, suffix: str) -> FigureValues:
    """The changes under the names that rows give them, such as "mttf_gain"."""
    return {f"{key}_{suffix}": change for key, change in changes.items()}


def make_row(row_class: type[Record], result: Analysis, figures: FigureValues, **other: Any) -> Any:
    """A row of a sweep, of the gains or of a comparison.

    Each field of `row_class` is filled by its name: from `other` or `figures`, or else from
    `result`. A generic row keeps all the figures, and a measure's own row those that it names.
    """
    values = {"figures": figures, **figures, **other}
    names = (field.name for field in fields(row_class))
    return row_class(**{name: values.get(name, getattr(result, name, None)) for name in names})
