"""Phases II and III of Kim and Choi's method: inclusion–exclusion over the reduced paths."""

import relcore
from dashboard import widgets
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps import reduction, walkthrough
from dashboard.views.steps.lists import path_elements
from dashboard.views.steps.walkthrough import Lesson, Stepper, explain, name_list
from relcore import InclusionExclusion, Term


def show(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Kim and Choi, phases II and III.",
        "Add the probabilities of the paths of the reduced network, subtract those of all pairs of "
        "paths, add those of all triples, and so on. A part counts once in each product, so equal "
        "terms merge and many cancel.",
    )
    reduced = reduction.reduced(lesson)
    expansion = lesson.compute(relcore.inclusion_exclusion, "Adding", time=lesson.time)
    if expansion is None or reduced is None:
        return
    left, right = walkthrough.columns()
    with left:
        if not expansion.terms:
            walkthrough.show_no_steps(
                lesson, "No path leads from a source to a sink, so the sum has no term.", "R = 0"
            )
            return
        listed = len(expansion.terms)
        stepper = lesson.stepper("terms", listed)
        term = expansion.terms[stepper.at]
        paths = [expansion.paths[number] for number in term.paths]
        lesson.draw(reduction.drawable(lesson.network, reduced), highlight=path_elements(*paths))
        stepper.buttons(
            walkthrough.position("Term", stepper.at, listed, listed == expansion.term_count)
        )
        explain(*_explanation(term))
    with right:
        _show_terms(stepper, expansion)


def _explanation(term: Term) -> tuple[str, str]:
    paths = name_list(str(number + 1) for number in term.paths)
    needed = name_list(term.parts) or "no part"
    text = f"Path {paths} needs" if len(term.paths) == 1 else f"Paths {paths} together need"
    product = f"{_signed(term.coefficient)} × {digits.probability(term.probability)}"
    return f"{text} {needed}.", f"{product}; the sum so far is {digits.number(term.running_sum)}"


def _show_terms(stepper: Stepper, expansion: InclusionExclusion) -> None:
    terms = expansion.terms
    widgets.headline(
        Metric("Paths", f"{len(expansion.paths):,}", name="paths"),
        Metric("Terms after merging", f"{expansion.term_count:,}", name="terms"),
        Metric(
            "Their sum, R",
            digits.probability(expansion.reliability, expansion.unreliability),
            name="reliability",
        ),
    )
    data: Columns = {
        "Paths": [", ".join(str(number + 1) for number in term.paths) for term in terms],
        "Coefficient": [term.coefficient for term in terms],
        "Probability": [term.probability for term in terms],
        "Parts": [", ".join(term.parts) for term in terms],
    }
    texts = {
        "Coefficient": [_signed(term.coefficient) for term in terms],
        "Probability": [digits.probability(term.probability) for term in terms],
    }
    if len(terms) < expansion.term_count:
        walkthrough.say_incomplete(
            f"Only the {len(terms):,} terms with the fewest parts are listed. R is the sum of all."
        )
    stepper.table("terms", data, texts)


def _signed(coefficient: int) -> str:
    return f"{'+' if coefficient > 0 else '−'}{abs(coefficient):,}"
