"""A graph without loops as a circuit of threshold gates.

True means that something works. An item is a variable or a gate: those numbered below
`Circuit.first_gate` are variables. An input is a literal: twice an item's number, plus 1 if it is
negated.
"""

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from relcore.structure.graph import PERFECT, Graph

TRUE, FALSE = -2, -1


class ThresholdGate(NamedTuple):
    """True if at least `needed` of its inputs are true."""

    needed: int
    inputs: tuple[int, ...]

    @property
    def kind(self) -> str:
        return "any" if self.needed == 1 else "all" if self.needed == len(self.inputs) else "vote"


@dataclass
class Circuit:
    """A gate's inputs come before it in `gates`. Identical gates are stored once."""

    first_gate: int
    gates: list[ThresholdGate] = field(default_factory=list)
    top: int = FALSE
    _known: dict[tuple[int, ...], int] = field(default_factory=dict)

    def gate(self, literal: int) -> ThresholdGate | None:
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
            self.gates.append(ThresholdGate(needed, tuple(listed)))
        return self._known[key]

    def below(self, *tops: int, stop: Container[int] = ()) -> list[int]:
        """The gates that `tops` depend on, including themselves, as items in rising order."""
        seen, waiting = set[int](), [top >> 1 for top in tops]
        while waiting:
            if (item := waiting.pop()) >= self.first_gate and item not in seen and item not in stop:
                seen.add(item)
                waiting += [literal >> 1 for literal in self.gates[item - self.first_gate].inputs]
        return sorted(seen)

    def leaf_counts(self) -> list[float]:
        """For each item, the number of variables under it, counting repeats."""
        leaves = [1.0] * self.first_gate
        for gate in self.gates:
            leaves.append(min(sum(leaves[literal >> 1] for literal in gate.inputs), 1e300))
        return leaves

    def flattened(self) -> "Circuit":
        """The same logic, with each AND or OR gate merged into a sole user of the same kind."""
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
    if (translated := circuit_of_nodes(graph)) is None:
        return None
    circuit, reached = translated
    needed = len(graph.sinks) if graph.require_all else 1
    circuit.top = circuit.add(needed, (reached[sink] for sink in graph.sinks))
    return circuit.flattened()


def circuit_of_nodes(graph: Graph) -> tuple[Circuit, list[int]] | None:
    """A circuit with no top yet, and for each node the literal that is true if it is reached."""
    table = graph.edge_table
    if not table[:, 2].all():
        return None
    circuit = Circuit(len(graph.part_names))
    inputs_of: list[list[tuple[int, int]]] = [[] for _ in graph.votes]
    heads_of: list[list[int]] = [[] for _ in graph.votes]
    for tail, head, _, part in table.tolist():
        inputs_of[head].append((tail, part))
        heads_of[tail].append(head)

    def through(literal: int, part: int) -> int:
        return literal if part == PERFECT else circuit.add(2, (literal, 2 * part))

    inputs_waiting = [len(inputs) for inputs in inputs_of]
    ready = [node for node, count in enumerate(inputs_waiting) if not count]
    reached, sources, negated = [FALSE] * len(inputs_of), set(graph.sources), set(graph.negated)
    for node in ready:
        inputs = (through(reached[tail], part) for tail, part in inputs_of[node])
        has_input = TRUE if node in sources else circuit.add(graph.votes[node], inputs)
        reached[node] = through(has_input ^ (node in negated), graph.node_parts[node])
        for head in heads_of[node]:
            inputs_waiting[head] -= 1
            if not inputs_waiting[head]:
                ready.append(head)
    return None if len(ready) < len(inputs_of) else (circuit, reached)
