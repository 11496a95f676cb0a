"""The large figures at the top of a page or a report.

`figure_metric` formats any figure of any measure. The functions for reliability and availability
choose the figures, and add the line of explanation under each.
"""

import math
from dataclasses import replace
from typing import Any

import relcore
from dashboard.charts import bounds
from dashboard.charts.style import engines_used
from dashboard.charts.system.cost import terms_in_use
from dashboard.computing.availability import AvailabilityAnswer, is_safety_function, year
from dashboard.computing.reliability import ReliabilityAnswer
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from relcore import (
    Availability,
    AvailabilityPoint,
    CostBreakdown,
    Estimate,
    FaultTree,
    Figure,
    Network,
    Safety,
    SteadyState,
    format_count,
)

UNFINISHED = (
    Metric("Reliability R", digits.MISSING, "finish the drawing below", name="reliability"),
    Metric("Unreliability 1 − R", digits.MISSING, name="unreliability"),
    Metric("MTTF", digits.MISSING, name="mttf"),
    Metric("B10 life", digits.MISSING, name="b10"),
    Metric("Engine", digits.MISSING, name="engine"),
)
SIL_WITHHELD = "SIL band withheld"
MINUTES_A_YEAR = 8760 * 60.0
_SEE_NOTES = "see the notes below"
_RELIABILITY, _AVAILABILITY = relcore.MEASURES["reliability"], relcore.MEASURES["availability"]


def figure_metric(
    figure: Figure, record: object, time_unit: str, remark: str = "", if_missing: str = _SEE_NOTES
) -> Metric:
    """The figure of a result. Under it is its interval, or `remark` if it is exact."""
    value, complement = figure.value(record), figure.complement(record)
    text = digits.with_unit(digits.estimate(value, complement), figure.unit(time_unit))
    detail = digits.interval(value, complement) or remark if value else if_missing
    return Metric(figure.label, text, detail, name=figure.key)


def engine_metric(network: Network, result: Any) -> Metric:
    parts = format_count(len(network.parts), "part")
    detail = f"{parts}, no sampling error"
    if unused := _parts_of_note(result, "off-path"):
        where = "not under the top event" if isinstance(network, FaultTree) else "on no path"
        detail = f"{parts}, {len(unused):,} {where}"
    if getattr(result, "guaranteed", False):
        detail = "guaranteed bounds"
    if result.trials is not None and result.confidence is not None:
        trials = format_count(result.trials, "trial")
        detail = f"{trials}, {digits.percent(result.confidence)} intervals"
    return Metric("Engine", engines_used(result), detail, name="engine")


def _parts_of_note(result: Any, code: str) -> tuple[str, ...]:
    return next((note.parts for note in result.notes if note.code == code), ())


def reliability_metrics(network: Network, answer: ReliabilityAnswer) -> list[Metric]:
    is_infinite = answer.b10 is not None and math.isinf(answer.b10.value)
    b10 = "fewer than 10% ever fail" if is_infinite else "10% have failed by then"
    return [
        *_probabilities(network, answer),
        _life(network, answer, "mttf", "mean time to failure"),
        _life(network, answer, "b10", b10),
    ]


def _probabilities(network: Network, answer: ReliabilityAnswer) -> list[Metric]:
    """R and 1 − R at the mission time. Wide bounds are shown as a limit, such as '≤ 2.4e-4'."""
    if (point := answer.point) is None:
        return [replace(UNFINISHED[0], detail="set a mission time"), UNFINISHED[1]]
    r, q = point.reliability, point.unreliability
    odds = f"1 in {digits.number(1 / q.value, 3)} fails" if 0 < q.value < 0.5 else ""
    success = "of meeting the whole demand" if network.demands else "probability that it works"
    works = figure_metric(_RELIABILITY.main, point, "", success)
    fails = figure_metric(_RELIABILITY.loss, point, "", odds or "probability that it fails")
    r_text, q_text = works.value, fails.value
    if point.guaranteed and q.value <= r.value and bounds.are_wide(q):
        q_text, r_text = digits.limits(q.high)
    elif point.guaranteed and bounds.are_wide(r):
        r_text, q_text = digits.limits(r.high)
    failure = "Top event" if isinstance(network, FaultTree) else "Unreliability"
    return [
        replace(works, label=f"Reliability R{digits.at_time(network, point.time)}", value=r_text),
        replace(fails, label=f"{failure} 1 − R", value=q_text),
    ]


def _life(network: Network, answer: ReliabilityAnswer, key: str, meaning: str) -> Metric:
    """The MTTF or the B10 life, or else the reason why it is missing."""
    figure, reason = _RELIABILITY.figure(key), _SEE_NOTES
    if not network.is_timed:
        reason = "no part changes with time"
    elif not network.is_coherent:
        reason = "none with NOT or XOR gates"
    elif answer.is_interim and (key == "mttf" or answer.curve.has_curve):
        reason = "not computed yet"
    elif not answer.curve.has_curve:
        reason = "not given by this engine"
    elif not figure.value(answer) and any(n.code == "mttf-infinite" for n in answer.notes):
        return Metric(figure.label, "∞", "the system may never fail", name=key)
    return figure_metric(figure, answer, network.time_unit, meaning, reason)


def availability_metrics(network: Network, answer: AvailabilityAnswer) -> list[Metric]:
    """The availability, then PFDavg and PFH for a model with proof tests, or else the downtime."""
    steady, level, unit = answer.steady, answer.service_level, network.time_unit
    down, safety = steady.unavailability, answer.curve.safety
    remark = _availability_remark(answer)
    availability = figure_metric(_AVAILABILITY.main, steady, unit, remark, remark)
    unavailability = brief_metric("Unavailability", down, "share of the time down", "downtime")
    if not network.is_coherent:
        # With NOT or XOR gates there are no figures on outages.
        top_event = replace(unavailability, label="Top event 1 − A", name="top-event")
        metrics = [availability, _safety_metrics(safety, unit)[0] if safety else top_event]
        if level.minutes_a_year:
            downtime, _ = digits.minutes(level.minutes_a_year)
            metrics.append(Metric("Downtime a year", downtime, "on average", name="downtime"))
        return metrics
    if safety and is_safety_function(network):
        return _safety_function_metrics(network, safety)
    if safety:
        metrics = _safety_metrics(safety, unit)
    elif level.minutes_a_year and (outages := level.outages_a_year):
        downtime, interval = digits.minutes(level.minutes_a_year)
        detail = interval or f"unavailability {digits.brief(down)}"
        if not interval and down and (planned := steady.planned_unavailability):
            detail = f"{_share(planned, down)} of it planned"
        metrics = [
            Metric("Downtime a year", downtime, detail, name="downtime"),
            brief_metric("Outages a year", outages, _how_often(outages.value), "outages"),
        ]
    else:
        label = f"Outages per {unit or 'time unit'}"
        advice = "" if unit else "set a time unit for yearly figures"
        metrics = [unavailability, brief_metric(label, steady.failure_frequency, advice, "outages")]
    down_time = brief_metric(
        "Mean down time", steady.mean_down_time, "of an outage", "down-time", unit
    )
    # An outage of 0.00649 years is easier to read in hours.
    if (mean := steady.mean_down_time) and year(network) == 1 and 0 < mean.high < 1:
        text, interval = digits.minutes(digits.converted(mean, lambda t: t * MINUTES_A_YEAR))
        down_time = replace(down_time, value=text, detail=interval or "of an outage")
    trips = (
        figure_metric(f, steady, unit, "in the long run")
        for f in _AVAILABILITY.figures_in_use([steady])
    )
    return [availability, *metrics, down_time, *trips]


def planned_metrics(network: Network, steady: SteadyState) -> list[Metric]:
    """The planned and the unplanned downtime, for a year if the time unit allows that."""
    a_year, metrics = year(network), []
    for kind in ("planned", "unplanned"):
        share = getattr(steady, f"{kind}_unavailability")
        remark = f"{_share(share, steady.unavailability)} of the downtime, in the long run"
        if a_year:
            text, interval = digits.minutes(digits.converted(share, MINUTES_A_YEAR.__mul__))
            label = f"{kind.capitalize()} downtime a year"
            metrics.append(Metric(label, text, interval or remark, name=f"{kind}-downtime"))
        else:
            label = f"{kind.capitalize()} unavailability"
            metrics.append(brief_metric(label, share, remark, f"{kind}-downtime"))
    if outages := steady.planned_outage_frequency:
        period = "a year" if a_year else f"per {network.time_unit or 'time unit'}"
        remark = f"{_share(outages, steady.failure_frequency)} of the outages"
        outages = digits.converted(outages, (a_year or 1.0).__mul__)
        metrics.append(
            brief_metric(f"Planned outages {period}", outages, remark, "planned-outages")
        )
    return metrics


def cost_metrics(
    network: Network, rate: Estimate, breakdown: CostBreakdown, end: AvailabilityPoint | None
) -> list[Metric]:
    """The cost rate and its terms, and the expected cost up to the `end` of the mission."""
    unit = network.time_unit
    per_time, remark = unit and f"per {unit}", "in the long run"
    if (a_year := year(network)) and a_year != 1:
        remark = f"{digits.number(rate.value * a_year, 4)} a year, {remark}"
    metrics = [brief_metric("Running cost", rate, remark, "cost-rate", per_time)]
    for key, label in terms_in_use(breakdown).items():
        term = getattr(breakdown, key)
        metrics.append(
            brief_metric(label, term, f"{_share(term, rate)} of it", f"cost-{key}", per_time)
        )
    if end:
        label = f"Expected cost over {digits.stated_time(end.time, unit)}"
        metrics.append(
            brief_metric(label, end.expected_cost, "the mission, from new", "mission-cost")
        )
    return metrics


def _share(term: Estimate, total: Estimate | None) -> str:
    share = term.value / total.value if total and total.value else 0
    return "all" if share >= 1 else digits.brief_percent(share) if share else "none"


def first_outage_metrics(network: Network, result: Availability) -> list[Metric]:
    last, unit = result.points[-1], network.time_unit
    label = "Mean time to the first outage"
    mttff = brief_metric(label, result.mttff, "from new, with repair", "mttff", unit)
    if any(note.code == "mttff-infinite" for note in result.notes):
        mttff = Metric(label, "∞", "the system may never be down", name="mttff")
    end = digits.time(last.time, unit)
    return [
        mttff,
        brief_metric(
            "Mean up time", result.steady.mean_up_time, "between outages", "up-time", unit
        ),
        brief_metric(f"Probability of an outage by {end}", last.unreliability, "", "outage-chance"),
    ]


def _availability_remark(answer: AvailabilityAnswer) -> str:
    availability, nines = answer.steady.availability, answer.service_level.nines
    unrepaired = _parts_of_note(answer, "never-repaired")
    if unrepaired and availability is not None and availability.high == 0:
        return f"{format_count(len(unrepaired), 'part')} never repaired"
    if nines is not None and 1 <= nines < math.inf:
        nines = math.floor(10 * nines) / 10
        return f"{nines:g} {'nine' if nines == 1 else 'nines'}, in the long run"
    return "in the long run"


def brief_metric(
    label: str, value: Estimate | None, remark: str, name: str, unit: str = ""
) -> Metric:
    """A secondary figure, with three digits."""
    detail = digits.interval(value) or remark if value else _SEE_NOTES
    return Metric(label, digits.with_unit(digits.brief(value), unit), detail, name=name)


def _safety_metrics(safety: Safety, unit: str) -> list[Metric]:
    """The PFDavg and the PFH on which the SIL bands are based."""
    period = f" over {digits.stated_time(safety.mission_time, unit)}" if safety.mission_time else ""

    def metric(name: str, value: Estimate | None, band: str | None, per: str = "") -> Metric:
        verdict = (band or SIL_WITHHELD) if value else _SEE_NOTES
        detail = ", ".join(filter(None, [digits.interval(value), verdict]))
        text = digits.with_unit(digits.brief(value), per)
        return Metric(name + period, text, detail, safety.caveat, name=name.lower())

    return [
        metric("PFDavg", safety.assessed_pfd_avg, safety.band_low_demand),
        metric("PFH", safety.assessed_pfh, safety.band_high_demand, "per h"),
    ]


def _safety_function_metrics(network: Network, safety: Safety) -> list[Metric]:
    pfd, pfh = _safety_metrics(safety, network.time_unit)
    metrics = [
        pfd,
        brief_metric("Risk reduction factor", safety.risk_reduction_factor, "1 / PFDavg", "rrf"),
        pfh,
    ]
    if any(mode.effect == "trip" for mode in network.modes.values()):
        time, unit = safety.mean_time_to_trip, network.time_unit
        if time and (a_year := year(network)) and time.value >= a_year:
            time, unit = digits.converted(time, lambda value: value / a_year), "year"
        metrics.append(
            brief_metric("Mean time to a spurious trip", time, "in the long run", "trip", unit)
        )
    return metrics


def _how_often(per_year: float) -> str:
    return f"one in {digits.time(1 / per_year, 'year', 3)}" if 0 < per_year < 0.5 else "on average"
