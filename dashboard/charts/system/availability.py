"""Charts of a system with repair: its availability over time, and its first outage."""

from collections.abc import Iterator, Mapping, Sequence

import plotly.graph_objects as go

from dashboard.charts import bounds, style
from dashboard.charts.sil_bands import add_sil_bands
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Availability, AvailabilityPoint, Estimate, Network, format_count

_TICKS = 5
_FIGURES = (
    *("availability", "unavailability", "unavailability_before_test"),
    *("mean_unavailability", "expected_failures"),
)


def availability_chart(
    results: Mapping[str, Availability],
    unit: str,
    caption: str,
    *,
    failing: bool,
    tested: bool = False,
) -> go.Figure:
    """A(t) or 1-A(t) of each result. A single result also has its long-run level or its PFDavg.

    A(t) is plotted as the negative of the unavailability, with ticks that are labelled as A.
    Plotting A itself would round values very close to 1.
    """
    quantity = (
        ("PFD(t)" if tested else "Unavailability 1 − A(t)") if failing else "Availability A(t)"
    )
    chart = style.figure(x=style.axis_title("Time", unit), y=quantity, caption=caption)
    sign, highest = (1 if failing else -1), 0.0

    def drawn(down: Estimate, guaranteed: bool) -> Estimate:
        kind = type(bounds.plotted(down, guaranteed=guaranteed))
        return kind(sign * down.value, *sorted((sign * down.low, sign * down.high)))

    def text(up: Estimate | None, down: Estimate | None, guaranteed: bool) -> str:
        is_wide = guaranteed and down and bounds.are_wide(down)
        write = digits.interval if is_wide else digits.with_interval
        return write(down, up) if failing else write(up, down)

    for number, (name, result) in enumerate(results.items()):
        points = [
            side
            for point in result.points
            for side in _before_and_after_test(point)
            if side.unavailability
        ]
        downs = [point.unavailability for point in points if point.unavailability]
        look = style.series_look(number)
        guaranteed = bounds.are_guaranteed(result, group="over-time")
        hover = [
            text(point.availability, point.unavailability, guaranteed)
            + " just after the test" * bool(point.unavailability_before_test)
            for point in points
        ]
        heights = [drawn(down, guaranteed) for down in downs]
        style.add_curve(chart, [p.time for p in points], heights, name=name, hover=hover, **look)
        highest = max([highest, *(down.high if guaranteed else down.value for down in downs)])
        name, up, down, end = _average(result, as_pfd=tested and failing)
        if down and len(results) == 1:
            guaranteed = bounds.are_guaranteed(result)
            ends, level = [0, end], text(up, down, guaranteed)
            label, heights = f"{name} {level}", [drawn(down, guaranteed)] * 2
            style.add_curve(
                chart,
                ends,
                heights,
                name=label,
                colour=style.ORANGE,
                dash="dash",
                hover=[level] * 2,
            )
            highest = max(highest, bounds.plotted(down, guaranteed=guaranteed).value)
    highest = highest or 1.0
    ticks = style.multiples(style.round_step(highest, _TICKS, (1, 2, 5, 10)), highest)
    labels = [digits.number(u) if failing else digits.probability(1 - u, u) for u in ticks]
    span = sorted((-0.03 * sign * ticks[-1], 1.03 * sign * ticks[-1]))
    chart.update_yaxes(tickvals=[sign * tick for tick in ticks], ticktext=labels, range=span)
    return chart.update_layout(showlegend=True, hovermode="x")


def _average(
    result: Availability, *, as_pfd: bool
) -> tuple[str, Estimate | None, Estimate | None, float]:
    """The name of the level line, its A and U, and the time at which it ends."""
    steady, safety, end = result.steady, result.safety, result.points[-1].time
    if as_pfd and safety and safety.mission_time and safety.mission_pfd_avg:
        return (
            "PFDavg over the mission",
            None,
            safety.mission_pfd_avg,
            min(safety.mission_time, end),
        )
    name = "PFDavg in the long run" if as_pfd else "long run"
    return name, steady.availability, steady.unavailability, end


def _before_and_after_test(point: AvailabilityPoint) -> Iterator[AvailabilityPoint]:
    """At a proof test the curve jumps, so it has two points."""
    if point.unavailability_before_test:
        yield AvailabilityPoint(
            point.time, point.availability_before_test, point.unavailability_before_test
        )
    yield point


def system_chart(network: Network, result: Availability, *, failing: bool) -> go.Figure:
    """With proof tests, 1-A(t) has the SIL bands behind it, unless the band is withheld."""
    has_bands = failing and result.safety and result.safety.band_low_demand
    extra = _assumptions(result) + " · SIL bands apply to PFDavg" * bool(has_bands)
    chart = availability_chart(
        {"at that time": result},
        network.time_unit,
        style.caption(network, result, extra=extra),
        failing=failing,
        tested=network.has_proof_tests,
    )
    if has_bands:
        add_sil_bands(chart, 0, chart.layout.yaxis.range[1])
    return chart


def _assumptions(result: Availability) -> str:
    crews = format_count(result.crews, "crew") if result.crews else "no limit on crews"
    return f"with repair, {crews}" + ", idle when down" * result.idle_when_down


def first_outage_chart(network: Network, result: Availability) -> go.Figure:
    chart = style.figure(
        x=style.axis_title("Time", network.time_unit),
        y="Probability of an outage by then",
        caption=style.caption(network, result, extra=_assumptions(result)),
    )
    points = [point for point in result.points if point.unreliability]
    probabilities = [point.unreliability for point in points if point.unreliability]
    style.add_curve(chart, [point.time for point in points], probabilities, name="with repair")
    return chart.update_layout(hovermode="x", yaxis={"rangemode": "tozero", "minexponent": 3})


def curve_table(
    results: Mapping[str, Availability], unit: str, figures: Sequence[str] = _FIGURES
) -> Table:
    rows = [(name, point) for name, result in results.items() for point in result.points]
    table: Table = {"design": [name for name, _ in rows]} if len(results) > 1 else {}
    table[style.axis_title("time", unit)] = [point.time for _, point in rows]
    for figure in figures:
        table |= estimate_columns(figure.replace("_", " "), [getattr(p, figure) for _, p in rows])
    return table
