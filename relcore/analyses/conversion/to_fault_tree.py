"""Convert a network to a fault tree with the same parts and the same probability of failure.

A network without loops is written directly as gates. Any other is reduced by series and parallel
steps, and each node of the BDD of the rest becomes two gates (Shannon decomposition). The cost is
that of building the BDD.
"""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from relcore.engines import arguments, registry
from relcore.errors import Declined, LimitError
from relcore.formats.native.document import HEADING
from relcore.model.kinds import Model
from relcore.model.lifetimes import Fixed
from relcore.model.networks import nesting
from relcore.model.networks.network import Network
from relcore.model.parts.part import PART_FIELDS, Part
from relcore.model.trees.fault_tree import FaultTree
from relcore.model.trees.gates import Event, Gate
from relcore.model.unique_names import numbered_names
from relcore.structure.bdd.build import TooLarge
from relcore.structure.expansion import expand
from relcore.structure.expansion.trip_tree import trip_tree
from relcore.structure.gates.circuit import FALSE, TRUE, Circuit, circuit_of
from relcore.structure.graph import PERFECT, Graph
from relcore.structure.reduction.blocks import BDDModule, Block
from relcore.structure.structure_function import structure_of
from relcore.work import Work

_MOST_DIAGRAM_NODES = 12_000
_TOP = "System fails"
_TRIPS_DIFFER = (
    "The fault tree fails exactly when the network does, but its gates do not show how a trip "
    "passes the network's votes and links. Take the frequency of spurious trips from the network."
)


def to_fault_tree(model: Model) -> FaultTree:
    """The fault tree of a network: it has the same parts, and fails exactly when the network does.

    A block diagram without loops gives the gates that one would draw. Any other network gives two
    gates for each node of its decision diagram, which is right but hard to read.

    The gates state only how the system fails. If the tree would have other spurious trips than the
    network, as for a drawn vote of 2 out of 2, a `UserWarning` says so.

    Parameters
    ----------
    model : Network
        A `FaultTree` is returned as it is.

    Returns
    -------
    FaultTree

    Examples
    --------
    >>> pump = relcore.Link("s", "t", relcore.Fixed(0.9))
    >>> pair = relcore.Network(links=[pump, pump], sources=["s"], sinks=["t"])
    >>> [(gate.type, sorted(gate.inputs)) for gate in relcore.to_fault_tree(pair).gates]
    [('and', ['s-t', 's-t#2'])]
    """
    tree = tree_of_failures(model)
    if isinstance(model, Network) and trips_differ(model, tree):
        warnings.warn(_TRIPS_DIFFER, stacklevel=2)
    return tree


def trips_differ(network: Network, converted: Network) -> bool:
    """Whether other sets of parts may trip the `converted` model than trip the `network`."""
    if converted is network or not network._has_trips:
        return False
    # Each part trips with a probability of its own, so equal results mean equal logic.
    chances = {name: 1 / (len(network.parts) + at + 2) for at, name in enumerate(network.parts)}

    def probability_of_trip(model: Network) -> float:
        if (tree := trip_tree(model)) is None:
            return 0.0
        events = [Event(x.id, Fixed(unreliability=chances.get(x.id, 0.5))) for x in tree.events]
        expansion = expand(replace(tree, events=events, common_cause=()))
        structure = structure_of(expansion.graph, Work())
        return float(structure.probabilities(expansion.lives, np.zeros(1), Work())[1][0])

    try:
        return not math.isclose(probability_of_trip(network), probability_of_trip(converted))
    except (Declined, LimitError, TooLarge):
        return network.is_coherent


def tree_of_failures(model: Model) -> FaultTree:
    """`to_fault_tree`, with no regard to spurious trips."""
    network = arguments.checked_network(model, "A fault tree", coherent=False, method=None)
    registry.require(registry.method_named("fault-tree"), network)
    if isinstance(network, FaultTree):
        return network
    graph = expand(_logic_only(network)).graph
    groups = list(nesting.named_groups(network))
    circuit = circuit_of(graph) or _from_diagram(graph)
    gates, house_events = _gates(
        circuit, graph.part_names, [*network.components, *(x.id for x in groups)]
    )
    # A group may name a component that no node or link uses.
    names = dict.fromkeys(
        [*graph.part_names, *(network._part_of(x) for group in groups for x in group.members)]
    )
    return FaultTree(
        **{
            key: getattr(network, key)
            for key in (*HEADING, "crews", "idle_when_down", "downtime_cost", "unused_columns")
        },
        common_cause=groups,
        top=gates[0].id,
        gates=gates,
        events=[
            *(_event(name, network.part(name)) for name in names),
            *house_events,
        ],
    )


def _event(name: str, part: Part) -> Event:
    """Without a demand, a capacity only decides how many units are needed by default."""
    values = part.part_fields()
    if values.pop("capacity", None) is not None and part.count:
        values["needed"] = part.units_needed
    return Event(name, **values)


def _logic_only(network: Network) -> Network:
    """The network without its common causes, and with each part as one event."""
    inner = {
        name: replace(subsystem, common_cause=()) for name, subsystem in network.subsystems.items()
    }
    network = replace(network, common_cause=(), subsystems=inner)
    one_event = dict.fromkeys(PART_FIELDS) | {"life": Fixed(0.5)}
    divided = [name for name, part in network.detailed_parts.items() if part._has_several_events]
    return network.with_fields(dict.fromkeys(divided, one_event)) if divided else network


def _from_diagram(graph: Graph) -> Circuit:
    try:
        structure = structure_of(graph, Work(), _MOST_DIAGRAM_NODES)
    except TooLarge:
        raise LimitError("This network has too many loops to be written as a fault tree.") from None
    circuit = Circuit(len(graph.part_names))
    terms = [2 * part for part in range(circuit.first_gate)]
    top = BDDModule(structure.diagram, structure.reduction.terms)
    for block in (*structure.reduction.blocks.blocks, top):
        if isinstance(block, Block):
            terms.append(circuit.add(1 + block.series, (terms[block.first], terms[block.second])))
            continue
        diagram, below = block.diagram, [FALSE, TRUE]
        for level in reversed(range(diagram.parts.size)):
            part = diagram.parts[level]
            part_term = TRUE if part == PERFECT else terms[block.members[part]]
            children = diagram.children[diagram.starts[level] : diagram.starts[level + 1]].tolist()
            # The system is coherent: if it works with the part failed, it also works with the part
            # working. So it works if (low branch) or (part and high branch).
            below[2:] = [
                below[up]
                if below[down] == below[up]
                else circuit.add(1, (below[down], circuit.add(2, (part_term, below[up]))))
                for down, up in children
            ]
        terms.append(below[2])
    circuit.top = terms[-1]
    return circuit.flattened()


def _gates(
    circuit: Circuit, parts: Sequence[str], others: Iterable[str]
) -> tuple[list[Gate], list[Event]]:
    """The fault tree's gates, from the top down, and its house events.

    Each gate is the dual of one in the circuit: it occurs when that one is false. No gate takes a
    name that is in `parts` or `others`.
    """
    taken = {*parts, *others}
    unused = numbered_names("G", taken)
    top = next(unused) if _TOP in taken else _TOP
    if circuit.top < 0:
        house = Event(next(unused), state=circuit.top == FALSE)
        return [Gate(top, "or", [house.id])], [house]
    if not (items := circuit.below(circuit.top)[::-1]):
        return [Gate(top, "or", [parts[circuit.top >> 1]])], []
    names = dict(enumerate(parts)) | dict(
        zip(items, [top, *(next(unused) for _ in items[1:])], strict=True)
    )
    gates = []
    for item in items:
        gate = circuit.gates[item - circuit.first_gate]
        kind = {"all": "or", "any": "and", "vote": "atleast"}[gate.kind]
        least = len(gate.inputs) + 1 - gate.needed if kind == "atleast" else None
        gates.append(Gate(names[item], kind, [names[x >> 1] for x in gate.inputs], min=least))
    return gates, []
