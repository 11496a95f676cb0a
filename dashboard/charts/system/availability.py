"""A repaired system: its headline, its availability over time, and its first outage."""

import math
from collections.abc import Iterator, Mapping, Sequence

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.system.headline import engine_metric
from dashboard.computing.repair import Uptime
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Table, estimate_columns
from relcore import Availability, AvailabilityPoint, Estimate, Network, Safety, format_count

_TICKS = 5
_FIGURES = (
    *("availability", "unavailability", "unavailability_before_test"),
    *("mean_unavailability", "expected_failures"),
)
WITHHELD = "SIL band withheld"


def metrics(network: Network, uptime: Uptime) -> list[Metric]:
    steady, level, unit = uptime.curve.steady, uptime.level, network.time_unit
    up, down, safety = steady.availability, steady.unavailability, uptime.curve.safety
    nines = "in the long run"
    if level.nines is not None and 1 <= level.nines < math.inf:
        many = math.floor(10 * level.nines) / 10
        nines = f"{many:g} {'nine' if many == 1 else 'nines'}, {nines}"
    if uptime.unrepaired and up is not None and up.high == 0:
        nines = f"{format_count(len(uptime.unrepaired), 'part')} never repaired"
    shown = [
        Metric(
            "Availability",
            digits.estimate(up, down),
            digits.interval(up, down) or nines,
            name="availability",
        )
    ]
    if not network.is_coherent:
        if safety:
            shown.append(_safety(safety, unit)[0])
        else:
            shown.append(_figure("Top event 1 − A", down, "share of the time down", "top-event"))
        if level.minutes_a_year:
            downtime, _ = digits.minutes(level.minutes_a_year)
            shown.append(Metric("Downtime a year", downtime, "on average", name="downtime"))
        return [*shown, engine_metric(network, uptime.curve)]
    if safety:
        shown += _safety(safety, unit)
    elif level.minutes_a_year and level.outages_a_year:
        downtime, span = digits.minutes(level.minutes_a_year)
        shown += [
            Metric(
                "Downtime a year",
                downtime,
                span or f"unavailability {digits.brief(down)}",
                name="downtime",
            ),
            _figure(
                "Outages a year",
                level.outages_a_year,
                _how_often(level.outages_a_year.value),
                "outages",
            ),
        ]
    else:
        shown += [
            _figure("Unavailability", down, "share of the time down", "downtime"),
            _figure(
                f"Outages per {unit or 'time unit'}",
                steady.failure_frequency,
                "" if unit else "set a time unit for figures a year",
                "outages",
            ),
        ]
    mean = _figure("Mean down time", steady.mean_down_time, "of an outage", "down-time", unit)
    return [*shown, mean, engine_metric(network, uptime.curve)]


def _figure(label: str, found: Estimate | None, meaning: str, name: str, unit: str = "") -> Metric:
    detail = digits.interval(found) or meaning if found else "see the notes below"
    return Metric(label, digits.with_unit(digits.brief(found), unit), detail, name=name)


def _safety(safety: Safety, unit: str) -> list[Metric]:
    """PFDavg and PFH: those that the bands are based on."""
    period = f" over {digits.time(safety.mission_time, unit)}" if safety.mission_time else ""

    def metric(name: str, found: Estimate | None, band: str | None, per: str = "") -> Metric:
        where = (band or WITHHELD) if found else "see the notes below"
        detail = ", ".join(filter(None, [digits.interval(found), where]))
        value = digits.with_unit(digits.brief(found), per)
        return Metric(name + period, value, detail, safety.caveat, name=name.lower())

    return [
        metric("PFDavg", safety.assessed_pfd_avg, safety.band_low_demand),
        metric("PFH", safety.assessed_pfh, safety.band_high_demand, "per h"),
    ]


def _how_often(a_year: float) -> str:
    return f"one in {digits.time(1 / a_year, 'year', 3)}" if 0 < a_year < 0.5 else "on average"


def notes(network: Network, uptime: Uptime) -> tuple[str, ...]:
    """With a mission the headline has its PFDavg and PFH, so those of the long run stand here."""
    if not (safety := uptime.curve.safety):
        return uptime.notes
    figures = {"PFDavg": (safety.pfd_avg, ""), "PFH": (safety.pfh, "per h")}
    long_run = " and ".join(
        f"{name} is {digits.with_unit(digits.brief(found), unit)}"
        for name, (found, unit) in figures.items()
        if found and safety.mission_time
    )
    return (
        *[f"In the long run, {long_run}."] * bool(long_run),
        *safety.notes,
        safety.caveat,
        *uptime.notes,
    )


def availability_chart(
    results: Mapping[str, Availability],
    unit: str,
    caption: str,
    *,
    failing: bool,
    tested: bool = False,
) -> go.Figure:
    """A(t) or 1-A(t) of each result, with its long-run level.

    A(t) is drawn as minus the unavailability and only labelled as A, so that no nine is lost.
    """
    quantity = (
        ("PFD(t)" if tested else "Unavailability 1 − A(t)") if failing else "Availability A(t)"
    )
    chart = style.figure(x=style.axis_title("Time", unit), y=quantity, caption=caption)
    sign, most = (1 if failing else -1), 0.0

    def drawn(down: Estimate) -> Estimate:
        return Estimate(sign * down.value, *sorted((sign * down.low, sign * down.high)))

    def text(up: Estimate | None, down: Estimate | None) -> str:
        return digits.with_interval(down, up) if failing else digits.with_interval(up, down)

    for number, (name, result) in enumerate(results.items()):
        points = [side for point in result.points for side in _sides(point) if side.unavailability]
        downs = [point.unavailability for point in points if point.unavailability]
        look, steady = style.series_look(number), result.steady
        hover = [
            text(point.availability, point.unavailability)
            + " just after the test" * bool(point.unavailability_before_test)
            for point in points
        ]
        style.add_curve(
            chart, [p.time for p in points], map(drawn, downs), name=name, hover=hover, **look
        )
        most = max([most, *(down.value for down in downs)])
        if steady.unavailability and len(results) == 1:
            ends, level = (
                [0, result.points[-1].time],
                text(steady.availability, steady.unavailability),
            )
            label = f"{'PFDavg in the long run' if tested and failing else 'long run'} {level}"
            heights = [drawn(steady.unavailability)] * 2
            style.add_curve(
                chart,
                ends,
                heights,
                name=label,
                colour=style.ORANGE,
                dash="dash",
                hover=[level] * 2,
            )
            most = max(most, steady.unavailability.value)
    ticks = _round_ticks(most)
    labels = [digits.number(u) if failing else digits.probability(1 - u, u) for u in ticks]
    span = sorted((-0.03 * sign * ticks[-1], 1.03 * sign * ticks[-1]))
    chart.update_yaxes(tickvals=[sign * tick for tick in ticks], ticktext=labels, range=span)
    return chart.update_layout(showlegend=True, hovermode="x")


def _sides(point: AvailabilityPoint) -> Iterator[AvailabilityPoint]:
    """At a proof test the curve jumps, so it has two points."""
    if point.unavailability_before_test:
        yield AvailabilityPoint(
            point.time, point.availability_before_test, point.unavailability_before_test
        )
    yield point


def own_chart(network: Network, found: Availability, *, failing: bool) -> go.Figure:
    name, caption = "at that time", style.caption(network, found, extra=assumptions(found))
    tested = network.has_proof_tests
    return availability_chart(
        {name: found}, network.time_unit, caption, failing=failing, tested=tested
    )


def assumptions(found: Availability) -> str:
    crews = format_count(found.crews, "crew") if found.crews else "no limit on crews"
    return f"with repair, {crews}" + ", idle when down" * found.idle_when_down


def _round_ticks(most: float) -> list[float]:
    """From 0 to a round number at or above `most`."""
    most = most or 1.0
    decade = 10.0 ** math.floor(math.log10(most / _TICKS))
    step = next(step * decade for step in (1, 2, 5, 10) if step * decade * _TICKS >= most)
    return [float(f"{step * n:.12g}") for n in range(math.ceil(most / step - 1e-9) + 1)]


def first_outage_chart(network: Network, found: Availability) -> go.Figure:
    chart = style.figure(
        x=style.axis_title("Time", network.time_unit),
        y="Chance of an outage by then",
        caption=style.caption(network, found, extra=assumptions(found)),
    )
    points = [point for point in found.points if point.unreliability]
    chances = [point.unreliability for point in points if point.unreliability]
    style.add_curve(chart, [point.time for point in points], chances, name="with repair")
    return chart.update_layout(hovermode="x", yaxis={"rangemode": "tozero", "minexponent": 3})


def first_outage_metrics(network: Network, found: Availability) -> list[Metric]:
    last, unit = found.points[-1], network.time_unit
    first = _figure(
        "Mean time to the first outage", found.mttff, "from new, with repair", "mttff", unit
    )
    if any(note.code == "mttff-infinite" for note in found.notes):
        first = Metric(first.label, "∞", "the system may never be down", name="mttff")
    when = digits.time(last.time, unit)
    return [
        first,
        _figure("Mean up time", found.steady.mean_up_time, "between outages", "up-time", unit),
        _figure(f"Chance of an outage by {when}", last.unreliability, "", "outage-chance"),
    ]


def curve_table(
    results: Mapping[str, Availability], unit: str, figures: Sequence[str] = _FIGURES
) -> Table:
    rows = [(name, point) for name, result in results.items() for point in result.points]
    table: Table = {"design": [name for name, _ in rows]} if len(results) > 1 else {}
    table[style.axis_title("time", unit)] = [point.time for _, point in rows]
    for figure in figures:
        table |= estimate_columns(figure.replace("_", " "), [getattr(p, figure) for _, p in rows])
    return table
