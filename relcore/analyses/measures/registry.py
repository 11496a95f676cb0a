"""The evaluator of each measure. It is the `EVALUATOR` of the module with the measure's name."""

from importlib import import_module
from typing import TypeAlias

from relcore.analyses.measures.evaluator import Evaluator, ProbabilityEvaluator
from relcore.errors import ModelError
from relcore.model import checks
from relcore.results.measures import MEASURES, Measure, MeasureName
from relcore.wording import quote

AnyMeasure: TypeAlias = MeasureName | Measure | Evaluator
"""What a `measure` argument takes. An `Evaluator` need not be listed here, which tests use."""

EVALUATORS: dict[str, Evaluator] = {
    name: import_module(f".{name}", __package__).EVALUATOR for name in MEASURES
}


def evaluator_for(measure: AnyMeasure) -> Evaluator:
    if isinstance(measure, Evaluator):
        return measure
    name = measure.name if isinstance(measure, Measure) else measure
    return EVALUATORS[checks.one_of(name, "measure", EVALUATORS)]


def probability_evaluator_for(measure: AnyMeasure, analysis: str) -> ProbabilityEvaluator:
    """For an `analysis` that needs the measure to be the probability that the system works."""
    evaluator = evaluator_for(measure)
    if not isinstance(evaluator, ProbabilityEvaluator):
        raise ModelError(
            f"{analysis} needs a measure that is a probability, and "
            f"{quote(evaluator.measure.name)} is not one.",
            code="option-not-taken",
            option="measure",
        )
    return evaluator
