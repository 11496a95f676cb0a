"""The large numbers at the head of a page or a report."""

import math

from dashboard.charts.style import engines_used
from dashboard.computing.answer import Answer
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from relcore import Availability, Estimate, FaultTree, Network, Result, format_count

UNFINISHED = (
    Metric("Reliability R", digits.MISSING, "finish the drawing below", name="reliability"),
    Metric("Unreliability 1 − R", digits.MISSING, name="unreliability"),
    Metric("MTTF", digits.MISSING, name="mttf"),
    Metric("B10 life", digits.MISSING, name="b10"),
    Metric("Engine", digits.MISSING, name="engine"),
)
_TO_COME = digits.MISSING, "not found yet"
# The midpoint of bounds that are further apart than this ratio has no digit right.
_WIDE = 2


def metrics(network: Network, answer: Answer) -> list[Metric]:
    mttf = _life(network, answer, answer.curve.mttf, "mean time to failure")
    never = answer.b10 is not None and math.isinf(answer.b10.value)
    meaning = "fewer than 10% ever fail" if never else "10% have failed by then"
    b10 = _life(network, answer, answer.b10, meaning)
    if answer.is_interim and network.is_timed and network.is_coherent:
        mttf = mttf if answer.curve.mttf else _TO_COME
        b10 = _TO_COME if answer.curve.has_curve else b10
    return [
        *_probabilities(network, answer),
        Metric("MTTF", *mttf, name="mttf"),
        Metric("B10 life", *b10, name="b10"),
        engine_metric(network, answer.curve),
    ]


def _probabilities(network: Network, answer: Answer) -> list[Metric]:
    label, point = "Reliability R", answer.point
    if point is None:
        missing = Metric(label, digits.MISSING, "set a mission time", name="reliability")
        return [missing, UNFINISHED[1]]
    label += digits.at_time(network, point.time)
    works, fails = point.reliability, point.unreliability
    span = digits.interval(works, fails) or "chance that the system works"
    works_text, fails_text = digits.estimate(works, fails), digits.estimate(fails, works)
    if point.guaranteed and fails.value <= works.value and fails.high > _WIDE * fails.low:
        fails_text, works_text = digits.limits(fails.high)
    elif point.guaranteed and works.high > _WIDE * works.low:
        works_text, fails_text = digits.limits(works.high)
    return [
        Metric(label, works_text, span, name="reliability"),
        Metric(
            "Top event 1 − R" if isinstance(network, FaultTree) else "Unreliability 1 − R",
            fails_text,
            digits.interval(fails, works) or _one_in(fails.value),
            name="unreliability",
        ),
    ]


def _one_in(unreliability: float) -> str:
    if not 0 < unreliability < 0.5:
        return "chance that it fails"
    return f"1 in {digits.number(1 / unreliability, 3)} fails"


def _life(network: Network, answer: Answer, life: Estimate | None, meaning: str) -> tuple[str, str]:
    """The value and the line under it, which says why if there is none."""
    if life is not None:
        value = digits.with_unit(digits.estimate(life), network.time_unit)
        return value, digits.interval(life) or meaning
    if not network.is_timed:
        return digits.MISSING, "no part changes with time"
    if not network.is_coherent:
        return digits.MISSING, "none with NOT or XOR gates"
    if not answer.curve.has_curve:
        return digits.MISSING, "not given by this engine"
    if any(note.code == "mttf-infinite" for note in answer.notes):
        return "∞", "the system may never fail"
    return digits.MISSING, "see the note below"


def engine_metric(network: Network, curve: Result | Availability) -> Metric:
    detail = f"{format_count(len(network.parts), 'part')}, no sampling error"
    if stray := next((note.parts for note in curve.notes if note.code == "off-path"), ()):
        where = "not under the top" if isinstance(network, FaultTree) else "on no path"
        detail = f"{format_count(len(network.parts), 'part')}, {len(stray):,} {where}"
    if isinstance(curve, Result) and curve.guaranteed:
        detail = "bounds that hold with certainty"
    if curve.trials is not None and curve.confidence is not None:
        trials = format_count(curve.trials, "trial")
        detail = f"{trials}, {digits.percent(curve.confidence)} intervals"
    return Metric("Engine", engines_used(curve), detail, name="engine")
