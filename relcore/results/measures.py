"""The measures by which a system is judged, and the figures that each one gives.

This module only declares them, so that a table or a chart can be written once for every measure.
`relcore.analyses.measures` holds the code that evaluates them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Literal

from relcore.results.estimate import Estimate
from relcore.results.service_levels import Safety
from relcore.results.uncertainty import Band

MeasureName = Literal["reliability", "availability", "cost", "throughput"]


@dataclass(frozen=True, kw_only=True)
class Figure:
    """One number that a measure gives, such as the MTTF, and how to read it from any result.

    A method returns None if the result that it is given does not have what is asked for.

    Attributes
    ----------
    key : str
        Its name in results and in JSON.
    label : str
        Its name for a reader, such as "Unreliability".
    symbol : str
        Its short name, such as "1 − R".
    quantity : {"probability", "time", "rate", "flow", "number"}
        What kind of number it is. A rate is per unit of time.
    better : {"higher", "lower"}
    complement_key : str or None
        For a probability, the key of the figure that is 1 minus this one.
    digits : int
        How many significant digits of an exact value are right. For a probability, they are those
        of the smaller of itself and its complement. A smaller difference is rounding error.
    counts_outages : bool
        Whether it is a frequency of outages, which is also 0 for a system that stays down.

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Exponential(mean=1000))
    >>> model = relcore.Network(links=[pump], sources=["s"], sinks=["t"])
    >>> mttf = relcore.MEASURES["reliability"].figure("mttf")
    >>> round(mttf.value(relcore.analyze(model, times=[100])).value), mttf.unit("h")
    (1000, 'h')
    """

    key: str
    label: str
    symbol: str
    quantity: Literal["probability", "time", "rate", "flow", "number"]
    better: Literal["higher", "lower"]
    complement_key: str | None = None
    digits: int = 7
    counts_outages: bool = False

    def unit(self, time_unit: str, flow_unit: str | None = None) -> str:
        """Its unit, such as "h" or "per h". It is empty if it has none, or the model names none.

        Parameters
        ----------
        time_unit : str
            The model's unit of time.
        flow_unit : str, optional
            The model's unit of flow.
        """
        units = {"time": time_unit, "rate": time_unit and f"per {time_unit}", "flow": flow_unit}
        return units.get(self.quantity) or ""

    def value(self, record: object) -> Estimate | None:
        """The figure itself. For an `Availability`, it is that of the long run.

        Parameters
        ----------
        record : object
            A result, or a point or row of one.
        """
        return _estimate(record, self.key)

    def complement(self, record: object) -> Estimate | None:
        """1 minus the figure, computed directly, as `format_estimate` takes it.

        Parameters
        ----------
        record : object
            A result, or a point or row of one.
        """
        return _estimate(record, self.complement_key) if self.complement_key else None

    def difference(self, design: object) -> Estimate | None:
        """The figure of a design in a `Comparison`, less that of the first design.

        Parameters
        ----------
        design : object
            One of the comparison's `designs`.
        """
        return self._change(design, "difference")

    def gain(self, part: object) -> Estimate | None:
        """How much the figure rises, for a part in `Gains`. It is negative if the figure falls.

        Parameters
        ----------
        part : object
            One of the `components` of the gains.
        """
        return self._change(part, "gain")

    def band(self, record: object) -> Band | None:
        """The uncertainty that the parts' data leave in the figure, if that was asked for.

        Parameters
        ----------
        record : object
            A result, or a point or row of one.
        """
        # The probability of success has its band under the plain name.
        is_success = self.complement_key is not None and self.better == "higher"
        band: Band | None = _field(
            record, "uncertainty" if is_success else f"{self.key}_uncertainty"
        )
        return band

    def is_comparable(self, record: object) -> bool:
        """Whether the figure says how good a design is. If not, it has no `difference`.

        A system that is never restored has no outages in the long run, although it is down.

        Parameters
        ----------
        record : object
            A result, or a point or row of one.
        """
        value, down = self.value(record), _estimate(record, "unavailability")
        return not (self.counts_outages and value and down and value.value == 0 < down.value)

    def sil_band(self, record: object) -> str | None:
        """For one of a measure's `safety_figures`, its band, such as "in the band of SIL 2".

        Parameters
        ----------
        record : object
            An `Availability`, or one of a comparison's `designs`.
        """
        safety: Safety | None = _field(record, "safety")
        return safety._bands.get(self.key) if safety else None

    def _change(self, record: object, suffix: str) -> Estimate | None:
        """A row holds the change in only one of two complements. The other is its negative."""
        if change := _estimate(record, f"{self.key}_{suffix}"):
            return change
        if self.complement_key and (change := _estimate(record, f"{self.complement_key}_{suffix}")):
            return Estimate(0.0 - change.value, 0.0 - change.high, 0.0 - change.low)
        return None


@dataclass(frozen=True, kw_only=True)
class Measure:
    """What a system is judged by, such as its reliability at a time or its availability.

    `MEASURES` has each one under its name. `Measure.of` gives that of a result.

    Attributes
    ----------
    name : str
        The value of the `measure` argument that asks for it.
    figures : tuple of Figure
        All that it gives, in the order in which to show them. A result may have only some.
    main : Figure
        The first of them, in which gains and targets are stated: R, the availability, or the
        running cost.
    loss : Figure
        The one that a better design makes smaller, and that importance is a share of: 1 − R, the
        unavailability, or the running cost.
    loss_removed : Figure
        The share of `loss` that a change removes. A part in `Gains` has it.
    with_repair : bool
        Whether failed parts are repaired.
    long_run : bool
        Whether designs are judged in the long run. If not, they are judged at a time, which by
        default is the mission time.
    safety_figures : tuple of Figure
        Those that only a model with proof tests has, each in a SIL band: PFDavg and PFH.
    optional_figures : tuple of Figure
        Those that are 0 unless a model has a certain feature, such as the spurious trips. A table
        needs them only where they are not.
    compared_figures : tuple of Figure
        Those that a `Comparison` may have: all of the above.

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Fixed(0.9), id="pump")
    >>> gains = relcore.duplication_gains(relcore.Network(links=[pump], sources=["s"], sinks=["t"]))
    >>> measure = relcore.Measure.of(gains)
    >>> measure.main.symbol, round(measure.main.gain(gains.components[0]).value, 9)
    ('R', 0.09)
    """

    name: str
    figures: tuple[Figure, ...]
    loss_removed: Figure
    with_repair: bool
    long_run: bool
    safety_figures: tuple[Figure, ...] = ()
    optional_figures: tuple[Figure, ...] = ()

    @property
    def compared_figures(self) -> tuple[Figure, ...]:
        """The figures that a comparison may have."""
        return *self.figures, *self.safety_figures, *self.optional_figures

    @property
    def main(self) -> Figure:
        """The first figure, in which gains and targets are stated."""
        return self.figures[0]

    @property
    def loss(self) -> Figure:
        """The first figure of which less is better."""
        return next(figure for figure in self.figures if figure.better == "lower")

    def figures_in_use(self, records: Iterable[object]) -> tuple[Figure, ...]:
        """Those of `optional_figures` that some of the records have with a value above 0.

        Parameters
        ----------
        records : iterable
            Results, or points or rows of them.
        """
        listed = list(records)
        return tuple(
            figure
            for figure in self.optional_figures
            if any(value and value.high for value in map(figure.value, listed))
        )

    def figure(self, key: str) -> Figure:
        """The figure that has this key. Any other key raises `KeyError`.

        Parameters
        ----------
        key : str
        """
        return {figure.key: figure for figure in self.compared_figures}[key]

    @staticmethod
    def of(result: Any) -> "Measure":
        """The measure of a result.

        Parameters
        ----------
        result : object
            A `Result`, `Availability`, `Importance`, `Gains`, `Sweep`, `Comparison`, `Allocation`
            or `AllocatedDesign`.
        """
        measure: Measure = result._measure
        return measure


def _field(record: object, name: str) -> Any:
    """A field of the record, or else of its `steady` state, or else an entry of its `_figures`."""
    return (
        getattr(record, name, None)
        or getattr(getattr(record, "steady", None), name, None)
        or getattr(record, "_figures", {}).get(name)
    )


def _estimate(record: object, name: str) -> Estimate | None:
    estimate: Estimate | None = _field(record, name)
    return estimate


def _probabilities(success: str, symbol: str, digits: int) -> tuple[Figure, Figure]:
    """The probability of success, such as "reliability", and its complement."""
    failure = f"un{success}"
    return (
        Figure(
            key=success,
            label=success.capitalize(),
            symbol=symbol,
            quantity="probability",
            better="higher",
            complement_key=failure,
            digits=digits,
        ),
        Figure(
            key=failure,
            label=failure.capitalize(),
            symbol=f"1 − {symbol}",
            quantity="probability",
            better="lower",
            complement_key=success,
            digits=digits,
        ),
    )


RELIABILITY = Measure(
    name="reliability",
    figures=(
        *_probabilities("reliability", "R", digits=11),
        Figure(key="mttf", label="MTTF", symbol="MTTF", quantity="time", better="higher"),
        Figure(
            key="b10", label="B10 life", symbol="B10", quantity="time", better="higher", digits=10
        ),
    ),
    loss_removed=Figure(
        key="risk_removed",
        label="Failures avoided",
        symbol="share of 1 − R removed",
        quantity="number",
        better="higher",
    ),
    with_repair=False,
    long_run=False,
)

AVAILABILITY = Measure(
    name="availability",
    figures=(
        *_probabilities("availability", "A", digits=7),
        Figure(
            key="failure_frequency",
            label="Outage frequency",
            symbol="outages",
            quantity="rate",
            better="lower",
            counts_outages=True,
        ),
        Figure(
            key="mean_up_time", label="Mean up time", symbol="MUT", quantity="time", better="higher"
        ),
        Figure(
            key="mean_down_time",
            label="Mean down time",
            symbol="MDT",
            quantity="time",
            better="lower",
        ),
    ),
    loss_removed=Figure(
        key="downtime_removed",
        label="Downtime avoided",
        symbol="share of downtime removed",
        quantity="number",
        better="higher",
    ),
    with_repair=True,
    long_run=True,
    safety_figures=(
        Figure(
            key="pfd_avg", label="PFDavg", symbol="PFDavg", quantity="probability", better="lower"
        ),
        # PFH is per hour whatever the model's time unit, so it is not a "rate".
        Figure(
            key="pfh",
            label="PFH (per h)",
            symbol="PFH",
            quantity="number",
            better="lower",
            counts_outages=True,
        ),
    ),
    optional_figures=(
        Figure(
            key="trip_frequency",
            label="Spurious trips",
            symbol="trips",
            quantity="rate",
            better="lower",
        ),
    ),
)

COST = Measure(
    name="cost",
    figures=(
        Figure(
            key="cost_rate",
            label="Running cost",
            symbol="cost rate",
            quantity="rate",
            better="lower",
        ),
        Figure(
            key="life_cycle_cost",
            label="Life-cycle cost",
            symbol="LCC",
            quantity="number",
            better="lower",
        ),
        *_probabilities("availability", "A", digits=7),
    ),
    loss_removed=Figure(
        key="cost_removed",
        label="Running cost avoided",
        symbol="share of running cost removed",
        quantity="number",
        better="higher",
    ),
    with_repair=True,
    long_run=True,
)

THROUGHPUT = Measure(
    name="throughput",
    figures=(
        Figure(
            key="delivered_share",
            label="Delivered share",
            symbol="delivered share",
            quantity="probability",
            better="higher",
            complement_key="lost_share",
        ),
        Figure(
            key="lost_share",
            label="Lost share",
            symbol="lost share",
            quantity="probability",
            better="lower",
            complement_key="delivered_share",
        ),
        Figure(
            key="shortfall",
            label="Shortfall",
            symbol="LOLP",
            quantity="probability",
            better="lower",
        ),
        Figure(key="mean_flow", label="Mean flow", symbol="flow", quantity="flow", better="higher"),
    ),
    loss_removed=Figure(
        key="loss_removed",
        label="Lost output avoided",
        symbol="share of lost output removed",
        quantity="number",
        better="higher",
    ),
    with_repair=True,
    long_run=True,
)

MEASURES: Mapping[str, Measure] = MappingProxyType(
    {measure.name: measure for measure in (RELIABILITY, AVAILABILITY, COST, THROUGHPUT)}
)
