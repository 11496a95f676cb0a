"""The Markov chain of a repaired system: its diagram, each state's balance, and their sum."""

from collections.abc import Iterable

import relcore
from dashboard import widgets
from dashboard.charts.lessons import state_diagram as charts
from dashboard.formatting import digits
from dashboard.formatting.spreadsheets import Columns
from dashboard.state import samples
from dashboard.views.steps import walkthrough
from dashboard.views.steps.walkthrough import Lesson, Stepper, explain, name_list
from dashboard.widgets.large_table import show_large_table
from relcore import MarkovDiagram, MarkovState, Network, format_count

_SAMPLE = "one-crew"
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def show(lesson: Lesson) -> None:
    walkthrough.introduce(
        "The Markov chain.",
        "With constant rates of failure and repair, the system moves between states. In the long "
        "run, the flow into each state equals the flow out.",
    )
    sample = samples.load(_SAMPLE).name
    refused = f"This lesson needs a small model with constant rates, such as the sample '{sample}'."
    diagram = lesson.compute(relcore.markov_diagram, "Listing the states", refused)
    if diagram is None:
        return
    network, states = lesson.network, diagram.states
    # The first step is the whole diagram, each state has a step, and the last is their sum.
    stepper = lesson.stepper("markov", len(states) + 2)
    state = states[stepper.at - 1] if 0 < stepper.at <= len(states) else None
    if state is not None:
        label, marked, texts = f"State {state.number}", [state.number], _balance(diagram, state)
    elif stepper.at:
        marked = [state.number for state in states if state.works]
        label, texts = "Availability", _availability(network, diagram)
    else:
        label, marked, texts = "The diagram", [], _overview(network, diagram)
    focus = None if state is None else state.number
    left, right = walkthrough.columns()
    with left:
        walkthrough.show_chart(
            charts.state_diagram(network, diagram, focus=focus, outlined=marked),
            key="state-diagram",
            name=f"{network.name} Markov states",
            data=charts.transitions_table(network, diagram),
        )
        stepper.buttons(label)
        explain(*texts)
    with right:
        _show_states(stepper, diagram, focus)
        widgets.notes(diagram.notes)


def _overview(network: Network, diagram: MarkovDiagram) -> tuple[str, str]:
    up = sum(state.works for state in diagram.states)
    rates = f"An arrow's rate, {charts.rate_unit(network)}, is the total for all its units."
    if not charts.fits(diagram):
        rates = "There are too many states to draw, so each step shows one with its neighbours."
    elif not charts.has_all_rates(diagram):
        rates = "The next steps show each state with its neighbours and its rates."
    return (
        f"A failure leads to the right and a repair to the left. {rates}",
        f"The system is up in {up} of its {format_count(len(diagram.states), 'state')}.",
    )


def _balance(diagram: MarkovDiagram, state: MarkovState) -> tuple[str, str]:
    own, arrows = _symbol(state.number), diagram.transitions
    rates = [digits.number(arrow.rate, 4) for arrow in arrows if arrow.source == state.number]
    flow_in = _sum(
        f"{digits.number(arrow.rate, 4)} {_symbol(arrow.source)}"
        for arrow in arrows
        if arrow.target == state.number
    )
    flow_out = f"({_sum(rates)})" if len(rates) > 1 else _sum(rates)
    balance = f"Out = in: {flow_out} {own} = {flow_in}" if rates else "No arrow leads out of it."
    return (
        f"{state.name}. {balance}",
        f"{own} = {_probability(state)}, and the system is {'up' if state.works else 'down'}.",
    )


def _availability(network: Network, diagram: MarkovDiagram) -> tuple[str, str]:
    up = _sum(_symbol(state.number) for state in diagram.states if state.works)
    availability = digits.probability(diagram.availability, diagram.unavailability)
    return (
        "The availability A is the sum over the states that are up. The others give 1 − A = "
        f"{digits.probability(diagram.unavailability, diagram.availability)}, with "
        f"{digits.number(diagram.failure_frequency, 4)} outages {charts.rate_unit(network)}.",
        "A = 0" if up == "0" else f"A = {up} = {availability}",
    )


def _show_states(stepper: Stepper, diagram: MarkovDiagram, marked: int | None) -> None:
    states = diagram.states
    data: Columns = {
        "State": [state.number for state in states],
        "Meaning": [state.name for state in states],
        "System": ["up" if state.works else "down" for state in states],
        "P": [state.probability for state in states],
    }
    show_large_table(
        "Markov states",
        data,
        {"P": [_probability(state) for state in states]},
        marked=marked,
        on_pick=lambda row: stepper.move(row + 1),
    )


def _probability(state: MarkovState) -> str:
    return digits.probability(state.probability, state.complement)


def _symbol(number: int) -> str:
    return f"P{number}".translate(_SUBSCRIPTS)


def _sum(terms: Iterable[str]) -> str:
    return name_list(terms, " + ") or "0"
