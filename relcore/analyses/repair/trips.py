"""The frequency of spurious trips: that of the outages of the network's trip tree."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relcore.engines.contract import Request
from relcore.engines.repair import choice
from relcore.errors import Declined, LimitError
from relcore.model.networks.network import Network
from relcore.model.trees.fault_tree import FaultTree
from relcore.notes import Note
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand
from relcore.structure.expansion.trip_tree import trip_tree
from relcore.wording import quoted_list

_OR_GATES = Note(
    "For spurious trips, an 'or' gate is taken as stages in series, any one of which trips the "
    "system. For a vote in which all inputs must trip, use an 'atleast' gate with a minimum of 1.",
    "trips-through-gates",
)
_OWN_CREWS = Note(
    "Spurious trips and dangerous failures are solved separately, so the repairs of one kind do "
    "not keep a crew from those of the other.",
    "trips-own-crews",
)


class Trips(NamedTuple):
    """`method` is the name of the one that found the frequency, if any was needed."""

    frequency: Estimate | None
    notes: tuple[Note, ...] = ()
    method: str | None = None
    exact: bool = True


def spurious_trips(network: Network, engine: str, request: Request) -> Trips:
    try:
        if (tree := trip_tree(network)) is None:
            return Trips(Estimate.exactly(0))
        parts = expand(tree).parts_by_name
        if unrestored := [name for name, part in parts.items() if not part.is_restored]:
            raise Declined(
                f"these trips have no repair, so they never end: {quoted_list(unrestored)}"
            )
        chosen = choice.find(tree, engine, replace(request, times=np.empty(0)), ["steady"])
        if not (steady := chosen.findings.steady) or not steady.failure_frequency:
            raise Declined(f"the '{engine}' engine cannot find it for this model")
    except (Declined, LimitError) as reason:
        text = f"No figure is given for the frequency of spurious trips: {str(reason).rstrip('.')}."
        return Trips(None, (Note(text, "figure-not-given", "warning"),))
    has_or_gates = isinstance(network, FaultTree) and any(g.type == "or" for g in network.gates)
    notes = (*[_OR_GATES] * has_or_gates, *[_OWN_CREWS] * bool(network.crews))
    return Trips(steady.failure_frequency, notes, chosen.methods["steady"], chosen.exact)
