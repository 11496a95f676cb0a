"""Phase I of Kim and Choi's method: series and parallel reduction, one step at a time."""

from collections.abc import Iterable

import relcore
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps import walkthrough
from dashboard.views.steps.walkthrough import Lesson, Stepper, explain, name_list
from dashboard.widgets.large_table import show_large_table
from relcore import Branch, Fixed, Network, ReductionStep, ReductionSteps, format_count, format_list

_RULES = {
    "junction": "Junction",
    "series": "Series",
    "parallel": "Parallel",
    "unused": "On no path",
    "source": "One source",
    "sink": "One sink",
}
_MERGES = ("series", "parallel")


def show(lesson: Lesson) -> None:
    walkthrough.introduce(
        "Kim and Choi, phase I.",
        "Parts in series or in parallel are replaced by one equivalent link, until none is left.",
    )
    reduction = reduced(lesson)
    if reduction is None:
        return
    # A step that only redraws a block as a link is shown together with the next real step.
    positions = [at for at, step in enumerate(reduction.steps) if not _only_redraws(step)]
    stepper = lesson.stepper("reduction", len(positions) + 1)
    at, count = stepper.at, len(positions)
    left, right = walkthrough.columns()
    if at == count:
        with left:
            lesson.draw(drawable(lesson.network, reduction))
            stepper.buttons("Reduced")
            explain(*_outcome(lesson.network, reduction))
        with right:
            _show_remaining(reduction)
        return
    first = positions[at - 1] + 1 if at else 0
    network = drawable(lesson.network, reduction, first)
    together = reduction.steps[first : positions[at] + 1]
    with left:
        highlighted = [name for step in together for name in _about_to_change(step, network)]
        lesson.draw(network, highlight=highlighted)
        stepper.buttons(f"Step {at + 1} of {count}")
        explain(*_explanation(together[-1]))
    with right:
        _show_steps(stepper, [reduction.steps[position] for position in positions])


def _only_redraws(step: ReductionStep) -> bool:
    return step.rule == "series" and len(step.factors) < 2


def reduced(lesson: Lesson) -> ReductionSteps | None:
    return lesson.compute(relcore.reduction_steps, "Reducing", time=lesson.time)


def drawable(model: Network, reduction: ReductionSteps, after: int | None = None) -> Network:
    """The network after this many steps, with the computed reliabilities rounded for display."""
    network, stated = reduction.network(after), model.parts
    return network.with_lives(
        {
            name: Fixed(unreliability=float(f"{life.unreliability:.3g}"))
            if life.reliability is None
            else Fixed(float(f"{life.reliability:.4g}"))
            for name, life in network.parts.items()
            if life != stated.get(name) and isinstance(life, Fixed)
        }
    )


def _about_to_change(step: ReductionStep, network: Network) -> list[str]:
    if step.rule in ("source", "sink"):
        return list(network.sources if step.rule == "source" else network.sinks)
    return [*step.removed_nodes, *(link.id for link in step.removed_links)]


def _explanation(step: ReductionStep) -> tuple[str, str]:
    names = name_list(_subjects(step))
    if step.rule == "unused":
        return (
            f"These are removed, because they are on no path from a source to a sink: {names}.",
            "",
        )
    if step.rule == "junction":
        return f"{names} all lead to the same nodes, so they are first joined in one junction.", ""
    if step.rule not in _MERGES:
        return f"A single {step.rule} that never fails is joined to {names}.", ""
    (joined,), factors = step.added_links, step.factors
    link = f"{joined.start} {'→' if joined.directed else '–'} {joined.end}"
    names = format_list((factor.id for factor in factors), most=walkthrough.MOST_NAMES)
    if step.rule == "parallel":
        failing = _product(digits.probability(f.unreliability, f.reliability) for f in factors)
        text = f"{names} are in parallel. They become {joined.id}, {link}."
        return text, f"R = 1 − {failing} = {_reliability(joined)}"
    working = _product(digits.probability(f.reliability, f.unreliability) for f in factors)
    text = f"{names} are in series. They become {joined.id}, {link}."
    return text, f"R = {working} = {_reliability(joined)}"


def _product(factors: Iterable[str]) -> str:
    return name_list(factors, " × ")


def _outcome(network: Network, reduction: ReductionSteps) -> tuple[str, str]:
    sizes = (
        f"{format_count(len(network.links), 'link')} and {format_count(len(network.nodes), 'node')}"
        f" → {format_count(len(reduction.links), 'link')} and "
        f"{format_count(len(reduction.nodes), 'node')}"
    )
    remaining = reduction.network()
    if (
        len(reduction.links) == 1
        and len(reduction.nodes) == 2
        and not any(n.part for n in remaining.nodes)
    ):
        return (
            f"One link is left, and it is the system: R = {_reliability(reduction.links[0])}.",
            sizes,
        )
    blocks = {node.id for node in network.nodes}
    sentences = [
        "No two parts here are directly in series or in parallel."
        if all(map(_only_redraws, reduction.steps))
        else "Nothing more can be merged.",
        "The blocks that are left are drawn as links."
        * any(k.id in blocks for k in reduction.links),
        "A shared part is not merged, because it appears in several places."
        * bool(remaining.components),
        "The inputs of a vote are not merged, because the vote counts them."
        * any(node.vote for node in remaining.nodes),
        "The next phase is inclusion–exclusion.",
    ]
    return " ".join(filter(None, sentences)), sizes if reduction.steps else ""


def _show_steps(stepper: Stepper, steps: list[ReductionStep]) -> None:
    merged = [step.added_links[0] if step.rule in _MERGES else None for step in steps]
    data = {
        "Step": range(1, len(steps) + 1),
        "Rule": [_RULES[step.rule] for step in steps],
        "Applied to": [", ".join(_subjects(step)) for step in steps],
        "New link": [link.id if link else "" for link in merged],
        "R": [link and link.reliability for link in merged],
    }
    texts = {"R": [_reliability(link) if link else "" for link in merged]}
    stepper.table("reduction steps", data, texts)


def _subjects(step: ReductionStep) -> list[str]:
    if step.rule in _MERGES:
        return [factor.id for factor in step.factors]
    if step.rule == "unused":
        return [*step.removed_nodes, *(link.id for link in step.removed_links)]
    if step.rule == "junction":
        return list(dict.fromkeys(link.start for link in step.removed_links))
    return [link.end if step.rule == "source" else link.start for link in step.added_links]


def _show_remaining(reduction: ReductionSteps) -> None:
    links = reduction.links
    data: Columns = {
        "Link": [link.id for link in links],
        "From": [link.start for link in links],
        "To": [link.end for link in links],
        "Direction": ["one-way" if link.directed else "two-way" for link in links],
        "R": [link.reliability for link in links],
    }
    texts = {"R": [_reliability(link) for link in links]}
    show_large_table("reduced network", data, texts)


def _reliability(link: Branch) -> str:
    return digits.probability(link.reliability, link.unreliability)
