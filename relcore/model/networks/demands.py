"""The rules for the demands and customers of sinks, and for the capacities of shared parts."""

from relcore.errors import ModelError
from relcore.model.networks.elements import SINK_FIELDS
from relcore.model.networks.nesting import MainDiagram
from relcore.wording import quote


def check_flow_fields(network: MainDiagram) -> None:
    """Refuse a demand, a number of customers or a capacity that has no meaning where it stands."""
    sinks, demands = set(network.sinks), []
    for name, diagram in ((None, network), *network.subsystems.items()):
        within = "" if name is None else f"Subsystem {quote(name)}: "
        for node in diagram.nodes:
            if node.demand is None and node.customers is None:
                continue
            if diagram is not network or node.id not in sinks:
                label = SINK_FIELDS["customers" if node.demand is None else "demand"].label
                raise ModelError(
                    f"{within}{node.place} is not a sink of the model, so it takes no '{label}'.",
                    code="not-a-sink",
                    parts=[node.id],
                )
            demands += [] if node.demand is None else [node.demand]
        for element in diagram.elements if network.components else ():
            if element.component is None or element.capacity is None:
                continue
            shared = network._component(element.component)
            if (shared.count or 1) > 1 and shared.needed is None and shared.capacity is None:
                raise ModelError(
                    f"{within}{element.place} has a capacity, and its shared part "
                    f"{quote(element.component)} has a count. Say how many of the units are "
                    "needed, or give the capacity to the shared part."
                )
    if demands and not any(demands):
        raise ModelError("Every demand is 0. Give a sink a demand above 0, or remove them all.")
