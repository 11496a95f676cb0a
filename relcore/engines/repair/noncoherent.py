"""The top event's probability when the events are repaired, from the decision diagram."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from relcore.engines.contract import Request
from relcore.engines.repair.choice import Chosen, engine_names
from relcore.engines.repair.contract import Findings, Group
from relcore.engines.repair.independent.over_time import over_time, prepare
from relcore.engines.repair.unit_figures import UnitFigures
from relcore.errors import Declined, LimitError
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate

_NO_OUTAGES = Note(
    "With 'not' or 'xor' gates a repair can bring the top event about, and a failure can end it. "
    "Its probability is given, but not how often or how soon it occurs.",
    "figure-not-given",
)


@contextmanager
def only_exactly(engine: str) -> Iterator[None]:
    """With repair, such a tree has no other method, so what this one declines is refused."""
    lead = "With repair, a tree with 'not' or 'xor' gates can only be solved exactly"
    if checks.one_of(engine, "engine", engine_names()) not in ("auto", "exact"):
        raise LimitError(f"{lead}. Use 'auto'.", code="engine-refuses", option="engine")
    try:
        yield
    except Declined as reason:
        raise LimitError(f"{lead}, and {reason}.", code="no-exact-method") from None


def find(network: Network, engine: str, request: Request, wanted: Collection[Group]) -> Chosen:
    found = Findings(notes=(_NO_OUTAGES,))
    with only_exactly(engine):
        system = UnitFigures(network, request.work)
        if "steady" in wanted:
            up, down, _ = system.found(None)
            found = replace(found, steady=SteadyState(Estimate.exactly(up), Estimate.exactly(down)))
        if "over-time" in wanted:
            prepare(system, request.times)
            points = (replace(p, expected_failures=None) for p in over_time(system, request.times))
            found = replace(found, over_time=tuple(points))
    methods = {group: "decision-diagram" for group in ("steady", "over-time") if group in wanted}
    return Chosen(found, methods, exact=True)
