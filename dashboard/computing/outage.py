"""What still gets through while some parts are out of service, and the sentences that say it."""

from collections.abc import Mapping
from dataclasses import dataclass

import relcore
from dashboard.formatting import digits, markup
from relcore import FlowState, Network, RelcoreError, format_count, format_list

_MOST_NAMED = 4


@dataclass(frozen=True)
class Outage:
    """How many `units` of each part are out of service, and the result or the `reason` for none."""

    units: Mapping[str, int]
    state: FlowState | None = None
    reason: str = ""

    @property
    def works(self) -> bool:
        return self.state is None or self.state.works

    @property
    def summary(self) -> str:
        names = (
            f"'{name}'" if units == 1 else f"'{name}' ({units:,} units)"
            for name, units in self.units.items()
        )
        out = f"Out of service: {format_list(names, most=_MOST_NAMED)}."
        result = self.reason if self.state is None else _result(self.state)
        return f"{out if self.units else 'Everything is in service.'} {result}"


def solve(network: Network, units: tuple[tuple[str, int], ...]) -> Outage:
    try:
        return Outage(dict(units), relcore.flow_with(network, out_of_service=dict(units)))
    except RelcoreError as error:
        return Outage(dict(units), reason=markup.sentence(error))


def _result(state: FlowState) -> str:
    if state.flow is None or state.demand is None:
        return _sinks_fed(state)
    if state.works:
        return f"The whole demand of {digits.flow(state.demand, state.flow_unit)} is met."
    flow = digits.flow(state.flow, state.flow_unit, of=state.demand)
    text = f"{flow} gets through ({digits.brief_percent(state.flow / state.demand)})."
    if state.bottleneck:
        names = format_list((f"'{name}'" for name in state.bottleneck), most=_MOST_NAMED)
        text += f" The bottleneck is {names}."
    if state.flow and sum(bool(sink.demand) for sink in state.sinks) > 1:
        text += " The drawing shows one way to share it."
    return text


def _sinks_fed(state: FlowState) -> str:
    unfed = [f"'{sink.id}'" for sink in state.sinks if not sink.reached]
    if len(state.sinks) == 1:
        return "The system still works." if state.works else "The system is down."
    if not unfed:
        return "Every sink is still fed."
    return (
        f"Not fed: {format_list(unfed, most=_MOST_NAMED)}, "
        f"which is {len(unfed):,} of {format_count(len(state.sinks), 'sink')}. "
        f"The system {'still works' if state.works else 'is down'}."
    )
