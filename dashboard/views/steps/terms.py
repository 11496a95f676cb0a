"""Kim and Choi's second and third phases: inclusion-exclusion over the reduced network's paths."""

import relcore
from dashboard import widgets
from dashboard.formatting import digits
from dashboard.formatting.markup import Metric
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps import reduction, walkthrough
from dashboard.views.steps.lists import lit
from dashboard.views.steps.walkthrough import Lesson, Stepper, listed, say
from relcore import InclusionExclusion, Term


def show(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Kim and Choi, phases II and III.",
        "Add the paths of the reduced network, take away their pairs, add their triples, and so "
        "on. A part counts once in each product, so equal terms merge and many cancel.",
    )
    reduced = reduction.reduced(lesson)
    found = lesson.compute(relcore.inclusion_exclusion, "Adding", time=lesson.time)
    if found is None or reduced is None:
        return
    left, right = walkthrough.columns()
    with left:
        if not found.terms:
            walkthrough.show_no_steps(
                lesson, "No path leads from a source to a sink, so the sum has no term.", "R = 0"
            )
            return
        stepper = lesson.stepper("terms", len(found.terms))
        term = found.terms[stepper.at]
        paths = [found.paths[number] for number in term.paths]
        lesson.draw(reduction.drawable(reduced), highlight=lit(*paths))
        stepper.buttons(f"Term {stepper.at + 1:,} of {found.term_count:,}")
        say(*_explained(term))
    with right:
        _show_terms(stepper, found)


def _explained(term: Term) -> tuple[str, str]:
    paths = listed(str(number + 1) for number in term.paths)
    needed = listed(term.parts) or "no part"
    text = f"Path {paths} needs" if len(term.paths) == 1 else f"Paths {paths} together need"
    product = f"{_signed(term.coefficient)} × {digits.probability(term.probability)}"
    return f"{text} {needed}.", f"{product}; the sum so far is {digits.number(term.running_sum)}"


def _show_terms(stepper: Stepper, found: InclusionExclusion) -> None:
    terms = found.terms
    widgets.headline(
        Metric("Paths", f"{len(found.paths):,}", name="paths"),
        Metric("Terms after merging", f"{found.term_count:,}", name="terms"),
        Metric(
            "Their sum, R",
            digits.probability(found.reliability, found.unreliability),
            name="reliability",
        ),
    )
    data: Columns = {
        "Paths": [", ".join(str(number + 1) for number in term.paths) for term in terms],
        "Times": [term.coefficient for term in terms],
        "Probability": [term.probability for term in terms],
        "Parts": [", ".join(term.parts) for term in terms],
    }
    texts = {
        "Times": [_signed(term.coefficient) for term in terms],
        "Probability": [digits.probability(term.probability) for term in terms],
    }
    stepper.table("terms", data, texts, height=490)
    if len(terms) < found.term_count:
        widgets.notes([f"Only the {len(terms):,} terms with the fewest parts are listed."])


def _signed(coefficient: int) -> str:
    return f"{'+' if coefficient > 0 else '−'}{abs(coefficient):,}"
