"""The top event's probability for a tree with 'not' or 'xor' gates whose events are repaired.

The events must be independent. Their unavailabilities go through the decision diagram, as for a
coherent system, but there are no figures on outages.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from relcore.engines.contract import Request
from relcore.engines.registry import engine_names
from relcore.engines.repair.contract import Chosen, Findings, Group
from relcore.engines.repair.independent import running_costs
from relcore.engines.repair.independent.over_time import over_time, prepare
from relcore.engines.repair.unit_figures import UnitFigures
from relcore.errors import Declined, LimitError
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate

_NO_OUTAGES = Note(
    "With 'not' or 'xor' gates a repair can cause the top event, and a failure can end it. "
    "Its probability is given, but not how often or how soon it occurs.",
    "figure-not-given",
)


@contextmanager
def only_exactly(engine: str) -> Iterator[None]:
    """With repair, such a tree has only this method. So if it declines, the model is refused."""
    lead = "With repair, a tree with 'not' or 'xor' gates can only be solved exactly"
    if checks.one_of(engine, "engine", engine_names("availability")) not in ("auto", "exact"):
        raise LimitError(f"{lead}. Use 'auto'.", code="engine-refuses", option="engine")
    try:
        yield
    except Declined as reason:
        raise LimitError(f"{lead}, and {reason}.", code="no-exact-method") from None


def find(network: Network, engine: str, request: Request, wanted: Collection[Group]) -> Chosen:
    findings = Findings(notes=(_NO_OUTAGES,))
    with only_exactly(engine):
        system = UnitFigures(network, request.work)
        if "steady" in wanted:
            up, down, _ = system.evaluate(None)
            steady = SteadyState(Estimate.exactly(up), Estimate.exactly(down))
            findings = replace(findings, steady=running_costs.in_long_run(network, system, steady))
        if "over-time" in wanted:
            prepare(system, request.times)
            points = [
                replace(point, expected_failures=None, expected_hidden_failures=None)
                for point in over_time(system, request.times)
            ]
            priced = running_costs.until(network, system, request.times, points)
            findings = replace(findings, over_time=priced)
    methods = {group: "decision-diagram" for group in ("steady", "over-time") if group in wanted}
    return Chosen(findings, methods, exact=True)
