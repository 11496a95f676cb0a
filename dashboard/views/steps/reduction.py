"""Kim and Choi's first phase, one merge at a time."""

import relcore
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns
from dashboard.views.steps import walkthrough
from dashboard.views.steps.table import show_table
from dashboard.views.steps.walkthrough import Lesson, Stepper, listed, say
from relcore import Branch, Fixed, Network, ReductionStep, ReductionSteps, format_count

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
    found = reduced(lesson)
    if found is None:
        return
    # A step that only redraws a block as a link is taken along with the next that does more.
    places = [at for at, step in enumerate(found.steps) if not _only_redraws(step)]
    stepper = lesson.stepper("reduction", len(places) + 1)
    at, count = stepper.at, len(places)
    left, right = walkthrough.columns()
    if at == count:
        with left:
            lesson.draw(drawable(found))
            stepper.buttons("Reduced")
            say(*_outcome(lesson.network, found))
        with right:
            _show_remaining(found)
        return
    first = places[at - 1] + 1 if at else 0
    network, together = drawable(found, first), found.steps[first : places[at] + 1]
    with left:
        lit = [name for step in together for name in _about_to_change(step, network)]
        lesson.draw(network, highlight=lit)
        stepper.buttons(f"Step {at + 1} of {count}")
        say(*_explained(together[-1]))
    with right:
        _show_steps(stepper, [found.steps[place] for place in places])


def _only_redraws(step: ReductionStep) -> bool:
    return step.rule == "series" and len(step.factors) < 2


def reduced(lesson: Lesson) -> ReductionSteps | None:
    return lesson.compute(relcore.reduction_steps, "Reducing", time=lesson.time)


def drawable(found: ReductionSteps, after: int | None = None) -> Network:
    """The network after so many steps, its equivalent links rounded to fit their labels."""
    network, original = found.network(after), found.network(0).parts
    return network.with_lives(
        {
            name: Fixed(unreliability=float(f"{life.unreliability:.3g}"))
            if life.reliability is None
            else Fixed(float(f"{life.reliability:.4g}"))
            for name, life in network.parts.items()
            if name not in original and isinstance(life, Fixed)
        }
    )


def _about_to_change(step: ReductionStep, network: Network) -> list[str]:
    if step.rule in ("source", "sink"):
        return list(network.sources if step.rule == "source" else network.sinks)
    return [*step.removed_nodes, *(link.id for link in step.removed_links)]


def _explained(step: ReductionStep) -> tuple[str, str]:
    names = listed(_subjects(step))
    if step.rule == "unused":
        return f"Dropped, as no path from source to sink has a use for them: {names}.", ""
    if step.rule == "junction":
        return f"{names} all feed the same nodes, so they can meet in one junction first.", ""
    if step.rule not in _MERGES:
        return f"A single {step.rule} that never fails is joined to {names}.", ""
    (joined,), factors = step.added_links, step.factors
    link = f"{joined.start} {'→' if joined.directed else '–'} {joined.end}"
    names = " and ".join(factor.id for factor in factors)
    if step.rule == "parallel":
        failing = " × ".join(digits.probability(f.unreliability, f.reliability) for f in factors)
        text = f"{names} are in parallel. They become {joined.id}, {link}."
        return text, f"R = 1 − {failing} = {_reliability(joined)}"
    working = " × ".join(digits.probability(f.reliability, f.unreliability) for f in factors)
    text = f"{names} are in series. They become {joined.id}, {link}."
    return text, f"R = {working} = {_reliability(joined)}"


def _outcome(network: Network, found: ReductionSteps) -> tuple[str, str]:
    sizes = (
        f"{format_count(len(network.links), 'link')} and {format_count(len(network.nodes), 'node')}"
        f" → {format_count(len(found.links), 'link')} and {format_count(len(found.nodes), 'node')}"
    )
    left = found.network()
    if len(found.links) == 1 and len(found.nodes) == 2 and not any(n.part for n in left.nodes):
        return f"One link is left, and it is the system: R = {_reliability(found.links[0])}.", sizes
    blocks = {node.id for node in network.nodes}
    sentences = [
        "No two parts here are simply in series or in parallel."
        if all(map(_only_redraws, found.steps))
        else "Nothing more can be merged.",
        "The blocks that are left are drawn as links." * any(k.id in blocks for k in found.links),
        "A shared part stays apart, as it stands in several places." * bool(left.components),
        "A vote counts its inputs, so they stay apart." * any(node.vote for node in left.nodes),
        "Inclusion–exclusion takes it from here.",
    ]
    return " ".join(filter(None, sentences)), sizes if found.steps else ""


def _show_steps(stepper: Stepper, steps: list[ReductionStep]) -> None:
    merged = [step.added_links[0] if step.rule in _MERGES else None for step in steps]
    data = {
        "Step": range(1, len(steps) + 1),
        "Rule": [_RULES[step.rule] for step in steps],
        "Of": [", ".join(_subjects(step)) for step in steps],
        "Gives": [link.id if link else "" for link in merged],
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


def _show_remaining(found: ReductionSteps) -> None:
    links = found.links
    data: Columns = {
        "Link": [link.id for link in links],
        "From": [link.start for link in links],
        "To": [link.end for link in links],
        "Way": ["one-way" if link.directed else "two-way" for link in links],
        "R": [link.reliability for link in links],
    }
    texts = {"R": [_reliability(link) for link in links]}
    show_table("reduced network", data, texts)


def _reliability(link: Branch) -> str:
    return digits.probability(link.reliability, link.unreliability)
