"""The types that describe what is shown: a measure, its sections, and what a section is given.

To add a measure, write a subclass of `DashboardMeasure` in a module of its own, and list it in
`catalog.MEASURES`. The subclass must define the three abstract methods. The other methods have
defaults that follow from the figures that the library's `Measure` declares.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

import plotly.graph_objects as go

from dashboard.charts.design import comparison, importance
from dashboard.charts.system import headline
from dashboard.computing.settings import ENGINES, Settings
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table
from dashboard.sections.blocks import Block, Chart, Command, MethodUsed, PythonCall
from relcore import Comparison, Figure, Grouping, Measure, Network, Note, time_grid

# Simulated importance takes a few seconds at this product of trials and parts.
_MOST_EFFORT_WITHOUT_RUN = 1e7

Value = TypeVar("Value")


class Answer(Protocol):
    """The main result of a measure, from which `Figure.value` can read each of its figures."""

    @property
    def curve(self) -> Any:
        """The library's result, with its engine and its points over time."""

    @property
    def notes(self) -> tuple[Note, ...]: ...

    @property
    def analysis_time(self) -> float:
        """The time at which the parts are analysed. It is infinite for the long run."""

    def at_analysis_time(self) -> Self:
        """The same answer, with the figures at `analysis_time`."""


SomeAnswer = TypeVar("SomeAnswer", bound=Answer)


class DashboardMeasure(ABC, Generic[SomeAnswer]):
    """How the dashboard computes and shows one of the library's measures."""

    definition: ClassVar[Measure]
    switch_label: ClassVar[str]
    """Its label in the switch between measures."""
    sections: ClassVar[tuple["Section", ...]] = ()
    """The sections that only this measure has. They come before those of all measures."""
    importance_measures: ClassVar[tuple[importance.ImportanceMeasure, ...]] = importance.STANDARD
    """In the order of the table's columns. The report ranks the parts by the first."""

    # The main result

    @abstractmethod
    def applies(self, network: Network) -> bool:
        """Whether the model has what this measure needs."""

    @abstractmethod
    def solve(self, network: Network, settings: Settings, **work: Any) -> SomeAnswer:
        """The main result. If this also takes `interim`, the page shows intermediate results."""

    def is_slow(self, network: Network, settings: Settings) -> bool:
        """Whether the page waits for the Run button before it calls `solve`."""
        return False

    def headline(self, network: Network, answer: SomeAnswer) -> list[Metric]:
        """The large figures at the top of the page and of the report."""
        return [*self.metrics(network, answer), headline.engine_metric(network, answer.curve)]

    def metrics(self, network: Network, answer: SomeAnswer) -> list[Metric]:
        """The headline without the engine."""
        figures = self.definition.figures
        return [headline.figure_metric(figure, answer, network.time_unit) for figure in figures]

    def report_kind(self, network: Network) -> str:
        """What the report is called, above the model's name."""
        return f"{self.definition.main.label} report"

    def caveat(self, network: Network, answer: SomeAnswer) -> str:
        """What the report says under the headline."""
        return ""

    def page_notes(self, answer: SomeAnswer) -> Sequence[str]:
        """The notes at the bottom of the page."""
        return answer.notes

    # Importance, cut sets, gains and sweeps

    @property
    def has_importance(self) -> bool:
        """Whether `importance` takes this measure. It needs a probability."""
        return self.definition.main.quantity == "probability"

    @property
    def has_allocation(self) -> bool:
        """Whether `allocate` takes this measure."""
        return self.has_importance

    @abstractmethod
    def engine_options(self, settings: Settings) -> dict[str, Any]:
        """The engine and its settings for `importance`, `duplication_gains` and `compare`."""

    def sweep_options(self, settings: Settings) -> dict[str, Any]:
        """The engine and its settings for `sweep`."""
        return self.engine_options(settings)

    def ranks_cut_sets(self, network: Network) -> bool:
        """Whether `likeliest_cuts` can give the probabilities of this model's cut sets."""
        return False

    def gain_figures(self, answer: SomeAnswer) -> Sequence[Figure]:
        """The figures by whose gain the parts can be ranked."""
        return (self.definition.main,)

    def sweep_figures(self) -> Sequence[Figure]:
        """The figures that a sweep can plot."""
        return self.definition.figures

    # Uncertainty

    def solve_uncertainty(self, request: "AnalysisRequest", **options: Any) -> Any:
        """A result with bands. `options` ask for them, and must be passed to the library.

        By default it is the main result, which has none.
        """
        work = {key: options[key] for key in ("progress", "cancel") if key in options}
        return self.solve(request.network, request.settings, **work).curve

    def uncertainty_chart(self, request: "AnalysisRequest", result: Any) -> Chart | None:
        """The band over time, if the measure has one."""
        return None

    def uncertainty_call(self, request: "AnalysisRequest") -> PythonCall | None:
        """The call that reproduces the bands."""
        return None

    # Comparing designs

    def comparison_options(
        self, designs: Sequence[Network], time: float | None, cancel: Any
    ) -> dict[str, Any]:
        """The arguments of `compare` that set its times. `time` is the user's choice, if any.

        The default time is a tenth of the shortest of the designs' time axes.
        """
        if self.definition.long_run:
            return {}
        if time is None:
            ends = (time_grid(network, cancel=cancel)[-1] for network in designs)
            time = min(filter(None, ends), default=0.0) / 10
        return {"time": time}

    def comparison_columns(self, result: Comparison[Any]) -> Sequence[comparison.FigureColumn]:
        """The columns of the table of differences."""
        return [comparison.figure_column(result, figure) for figure in self.definition.figures]

    def comparison_legend(self, result: Comparison[Any]) -> Sequence[str]:
        """The sentences under that table that concern this measure."""
        return ()

    def has_comparison_curves(self, result: Comparison[Any]) -> bool:
        """Whether the designs have curves over time, of both the main figure and the loss."""
        return False

    def comparison_chart(self, result: Comparison[Any], figure: Figure) -> tuple[go.Figure, Table]:
        """The chart of one figure of all the designs, and its data."""
        return comparison.point_chart(result, figure), comparison.comparison_table(result)


@dataclass(frozen=True)
class AnalysisRequest:
    """What an analysis of the parts depends on. It is hashable, to serve as a cache key.

    `time` is infinite for the long run. Parts are ranked `by` "part" or by "subsystem".
    """

    network: Network
    measure: DashboardMeasure[Any]
    time: float
    settings: Settings
    by: Grouping = "part"

    @property
    def measure_options(self) -> dict[str, Any]:
        """The arguments `measure` and, unless the measure is for the long run, `time`."""
        definition = self.measure.definition
        return {"measure": definition.name} | ({} if definition.long_run else {"time": self.time})

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments of `importance` and `duplication_gains`."""
        return self.measure_options | self.measure.engine_options(self.settings)

    @property
    def when(self) -> str:
        """' at 8,760 h', ' in the long run', or nothing if the model does not depend on time."""
        return digits.at_time(self.network, self.time)

    @property
    def notes(self) -> tuple[str, ...]:
        """A note if the dashboard had to choose the time."""
        network, long_run = self.network, self.measure.definition.long_run
        if long_run or network.mission_time is not None or not network.is_timed:
            return ()
        return (
            f"No mission time is set, so these figures are{self.when}, early in the system's life.",
        )

    def reproduction(self, command: str, subject: str, result: Any) -> Iterator[Block]:
        """For the report: how `subject` was computed, and the command that gives this result."""
        definition = self.measure.definition
        engine, settings = result.engine, () if result.exact else tuple(self.settings.sampling)
        if engine in ENGINES:
            yield MethodUsed.of_engine(subject, engine, with_repair=definition.with_repair)
        else:
            engine = self.options["engine"]
            yield MethodUsed(subject, f"by the engines {result.engine}", result.trials is not None)
        times = [] if definition.long_run else [self.time]
        yield Command(command, engine, settings, times, [f"--measure {definition.name}"])


class Pending(Exception):
    """A result is not available yet. The page shows its progress or its error instead."""


class Compute(Protocol):
    def __call__(
        self, slot: str, function: Callable[..., Value], /, *args: Hashable, **options: Any
    ) -> Value:
        """The value of a function, with the arguments of `widgets.jobs.run`.

        The report calls the function at once. The page runs it in the background, and raises
        `Pending` until it has finished.
        """


@dataclass(frozen=True)
class Context:
    """What a section is given. `switches` names the page's display options that are on."""

    network: Network
    measure: DashboardMeasure[Any]
    settings: Settings
    answer: Any
    compute: Compute
    is_report: bool = False
    switches: Collection[str] = ()

    @cached_property
    def request(self) -> AnalysisRequest:
        return AnalysisRequest(self.network, self.measure, self.answer.analysis_time, self.settings)

    def is_slow(self, runs: float = 1) -> bool:
        """Whether work as long as `runs` importance analyses should wait for the Run button."""
        effort = runs * self.settings.trials * len(self.network.parts)
        return not self.answer.curve.exact and effort > _MOST_EFFORT_WITHOUT_RUN

    def new_notes(self, notes: Iterable[Note]) -> list[Note]:
        """Those of `notes` that the main result does not have already."""
        return [note for note in notes if note not in self.answer.notes]


def is_coherent(network: Network) -> bool:
    return network.is_coherent


def _always(network: Network) -> bool:
    return True


@dataclass(frozen=True, kw_only=True)
class Section:
    """One tab of the Design page, one section of the report, or both.

    Attributes
    ----------
    tab
        The label of its tab. It has no tab if this is empty, or if `has_tab` is false.
    title
        Its heading in the report. If this is empty, its blocks continue the previous section.
        If it is None, or if `in_report` is false, the report does not have this section.
    content
        Computes the section, and yields its blocks. A tab with controls of its own has a view in
        `views/design/tabs.py`, which the page uses instead.
    applies
        Whether a model has this section at all.
    needs_parts
        Whether it is empty for a model in which nothing can fail.
    needs_importance
        Whether it is left out unless the measure `has_importance`.
    shows_interim
        Whether the page draws it from intermediate results while the main result is computed.
    """

    tab: str = ""
    title: str | None = None
    content: Callable[[Context], Iterable[Block]] = lambda context: ()
    applies: Callable[[Network], bool] = _always
    has_tab: Callable[[Network], bool] = _always
    in_report: Callable[[Network], bool] = _always
    needs_parts: bool = False
    needs_importance: bool = False
    shows_interim: bool = False
