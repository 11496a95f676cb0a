"""A graph without loops as gates, each of which is true if enough of its inputs are.

True means that something works. An input is a literal: twice an item's number, plus 1 if it is
negated. Items below `Circuit.first_gate` are variables, and the rest are gates.
"""

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from relcore.structure.graph import PERFECT, Graph

TRUE, FALSE = -2, -1


class Gate(NamedTuple):
    needed: int
    inputs: tuple[int, ...]

    @property
    def kind(self) -> str:
        return "any" if self.needed == 1 else "all" if self.needed == len(self.inputs) else "vote"


@dataclass
class Circuit:
    """A gate's inputs come before it in `gates`. Gates that are alike are one."""

    first_gate: int
    gates: list[Gate] = field(default_factory=list)
    top: int = FALSE
    _known: dict[tuple[int, ...], int] = field(default_factory=dict)

    def gate(self, literal: int) -> Gate | None:
        return self.gates[at] if (at := (literal >> 1) - self.first_gate) >= 0 else None

    def add(self, needed: int, inputs: Iterable[int]) -> int:
        """The literal of a gate, which may turn out to be a constant or one of its inputs."""
        listed = list(inputs)
        needed -= listed.count(TRUE)
        listed = [literal for literal in listed if literal >= 0]
        if needed <= 0 or needed > len(listed):
            return TRUE if needed <= 0 else FALSE
        if needed in (1, len(listed)):
            listed = list(dict.fromkeys(listed))
            needed = min(needed, len(listed))
            if len(listed) == 1:
                return listed[0]
        key = (needed, *sorted(listed))
        if key not in self._known:
            self._known[key] = 2 * (self.first_gate + len(self.gates))
            self.gates.append(Gate(needed, tuple(listed)))
        return self._known[key]

    def below(self, *tops: int, stop: Container[int] = ()) -> list[int]:
        """The items of the gates that `tops` depend on, their own too, in rising order."""
        seen, waiting = set[int](), [top >> 1 for top in tops]
        while waiting:
            if (item := waiting.pop()) >= self.first_gate and item not in seen and item not in stop:
                seen.add(item)
                waiting += [literal >> 1 for literal in self.gates[item - self.first_gate].inputs]
        return sorted(seen)

    def flattened(self) -> "Circuit":
        """The same logic, where a gate takes over the inputs of a like gate that only it uses."""
        used = self.below(self.top)
        uses = Counter(x >> 1 for item in used for x in self.gates[item - self.first_gate].inputs)
        absorbed = {
            literal
            for item in used
            if (kind := (gate := self.gates[item - self.first_gate]).kind) != "vote"
            for literal in gate.inputs
            if not literal & 1 and uses[literal >> 1] == 1
            if (inner := self.gate(literal)) and inner.kind == kind
        }
        flat, renamed = Circuit(self.first_gate), dict[int, int]()
        for item in (item for item in used if 2 * item not in absorbed):
            gate, inputs = self.gates[item - self.first_gate], []
            waiting = list(reversed(gate.inputs))
            while waiting:
                if (literal := waiting.pop()) in absorbed:
                    waiting += reversed(self.gates[(literal >> 1) - self.first_gate].inputs)
                else:
                    inputs.append(renamed.get(literal >> 1, literal & ~1) ^ literal & 1)
            renamed[item] = flat.add(len(inputs) if gate.kind == "all" else gate.needed, inputs)
        flat.top = renamed.get(self.top >> 1, self.top & ~1) ^ self.top & 1
        return flat


def circuit_of(graph: Graph) -> Circuit | None:
    """Its variables are the graph's parts. None if the graph has a loop or a two-way link."""
    if (found := reaching(graph)) is None:
        return None
    circuit, reached = found
    needed = len(graph.sinks) if graph.require_all else 1
    circuit.top = circuit.add(needed, (reached[sink] for sink in graph.sinks))
    return circuit.flattened()


def reaching(graph: Graph) -> tuple[Circuit, list[int]] | None:
    """A circuit with no top yet, and for each node the literal that says that it is reached."""
    table = graph.edge_table
    if not table[:, 2].all():
        return None
    circuit = Circuit(len(graph.part_names))
    into: list[list[tuple[int, int]]] = [[] for _ in graph.votes]
    onward: list[list[int]] = [[] for _ in graph.votes]
    for tail, head, _, part in table.tolist():
        into[head].append((tail, part))
        onward[tail].append(head)

    def through(literal: int, part: int) -> int:
        return literal if part == PERFECT else circuit.add(2, (literal, 2 * part))

    missing = [len(inputs) for inputs in into]
    ready = [node for node, count in enumerate(missing) if not count]
    reached, sources, negated = [FALSE] * len(into), set(graph.sources), set(graph.negated)
    for node in ready:
        inputs = (through(reached[tail], part) for tail, part in into[node])
        fed = TRUE if node in sources else circuit.add(graph.votes[node], inputs)
        reached[node] = through(fed ^ (node in negated), graph.node_parts[node])
        for head in onward[node]:
            missing[head] -= 1
            if not missing[head]:
                ready.append(head)
    return None if len(ready) < len(into) else (circuit, reached)
