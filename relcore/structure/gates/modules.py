"""Splitting a circuit into modules: gates that share no variable with anything outside them.

Each module gets its own BDD, and is then one variable to the gates above it. Many small BDDs cost
far less than one large one. The modules are found in linear time.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from relcore.structure.bdd.diagram import BDD
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.gates.apply import Effort, InTurns, diagram_of
from relcore.structure.gates.circuit import TRUE, Circuit
from relcore.structure.graph import PERFECT
from relcore.structure.reduction.blocks import BDDModule, Block, Blocks
from relcore.work import Work


class Modules(NamedTuple):
    """As in a `Reduction`: the top diagram's part number i is the term `terms[i]` of `blocks`."""

    blocks: Blocks
    terms: tuple[int, ...]


def solve_circuit(
    circuit: Circuit, below: Modules, effort: Effort, work: Work
) -> tuple[Modules, BDD]:
    """The circuit's variables are the terms of `below`. Raises `TooLarge` past `effort`."""
    turns = solve_in_turns(circuit, below, effort, work)
    while (solved := next_turn(turns)) is None:
        pass
    return solved


def next_turn(turns: InTurns[tuple[Modules, BDD]]) -> tuple[Modules, BDD] | None:
    """Continue until the next pause, and return the result if that is the end."""
    try:
        next(turns)
    except StopIteration as end:
        return end.value
    return None


def solve_in_turns(
    circuit: Circuit, below: Modules, effort: Effort, work: Work
) -> InTurns[tuple[Modules, BDD]]:
    """`solve_circuit`, with pauses in which another method can have its turn."""
    blocks, first = list(below.blocks.blocks), below.blocks.part_count
    term_of = dict(enumerate(below.terms))
    for top in _module_gates(circuit):
        module, terms = _module_circuit(circuit, top, term_of, partial(_merge_terms, first, blocks))
        if module.gate(module.top) is None and not module.top & 1:
            term_of[top] = terms[module.top >> 1]
        else:
            diagram = yield from diagram_of(module, effort, work)
            blocks.append(BDDModule(diagram, tuple(terms)))
            term_of[top] = first + len(blocks) - 1
    if circuit.top < 0:
        return with_top(first, [], circuit.top == TRUE)
    return with_top(first, blocks, term_of[circuit.top >> 1], negated=bool(circuit.top & 1))


def with_top(
    first: int, blocks: list[Block | BDDModule], term: int | bool, *, negated: bool = False
) -> tuple[Modules, BDD]:
    """The system that is one `term`, or that always or never works. `first` counts the parts."""
    if isinstance(term, bool):
        outcome = WORKS if term else FAILS
        return Modules(Blocks(first, ()), ()), _one_level(PERFECT, outcome, outcome)
    last = blocks[-1] if blocks and term == first + len(blocks) - 1 else None
    if isinstance(last, BDDModule) and not negated:
        return Modules(Blocks(first, blocks[:-1]), last.members), last.diagram
    outcomes = (WORKS, FAILS) if negated else (FAILS, WORKS)
    return Modules(Blocks(first, blocks), (term,)), _one_level(0, *outcomes)


def _one_level(part: int, if_failed: int, if_working: int) -> BDD:
    children = np.array([[if_failed, if_working]], dtype=np.int32)
    return BDD(np.array([part]), np.array([0, 1]), children)


def _module_gates(circuit: Circuit) -> list[int]:
    """The gates that are modules, by Dutuit and Rauzy's test, from the bottom up.

    In a depth-first search, a gate is a module if all visits to the items below it happen between
    entering the gate and leaving it.
    """
    first_visit, last_visit, left_at, clock = (
        dict[int, int](),
        dict[int, int](),
        dict[int, int](),
        0,
    )
    waiting = [(circuit.top >> 1, False)] if circuit.gate(circuit.top) else []
    while waiting:
        (item, leaving), clock = waiting.pop(), clock + 1
        if leaving:
            left_at[item] = clock
            continue
        last_visit[item] = clock
        if first_visit.setdefault(item, clock) == clock and (gate := circuit.gate(2 * item)):
            waiting += [(item, True), *((literal >> 1, False) for literal in gate.inputs)]
    earliest, latest, modules = dict(first_visit), dict(last_visit), []
    for item in sorted(left_at):
        inputs = [literal >> 1 for literal in circuit.gates[item - circuit.first_gate].inputs]
        low, high = min(earliest[x] for x in inputs), max(latest[x] for x in inputs)
        if first_visit[item] < low and high < left_at[item]:
            modules.append(item)
        earliest[item], latest[item] = min(low, first_visit[item]), max(high, last_visit[item])
    return modules


def _module_circuit(
    circuit: Circuit, top: int, term_of: dict[int, int], merge: Callable[[list[int], bool], int]
) -> tuple[Circuit, list[int]]:
    """A module's gates down to the terms below it, and the term of each of its variables.

    Terms that are inputs of exactly the same gates, all AND or all OR, are first merged into one
    series or parallel block.
    """
    items = circuit.below(2 * top, stop=term_of)
    uses: dict[int, list[tuple[int, str]]] = defaultdict(list)
    for item in items:
        gate = circuit.gates[item - circuit.first_gate]
        for literal in gate.inputs:
            if literal >> 1 in term_of:
                uses[literal >> 1].append((item, "vote" if literal & 1 else gate.kind))
    groups: dict[object, list[int]] = defaultdict(list)
    for item, used_in in uses.items():
        is_mergeable = {kind for _, kind in used_in} in ({"all"}, {"any"})
        groups[tuple(used_in) if is_mergeable else item].append(item)
    terms, renamed = [], dict[int, int]()
    for number, group in enumerate(groups.values()):
        series = uses[group[0]][0][1] == "all"
        terms.append(merge([term_of[item] for item in group], series))
        renamed |= dict.fromkeys(group, 2 * number)
    module = Circuit(len(terms))
    for item in items:
        gate = circuit.gates[item - circuit.first_gate]
        module.top = renamed[item] = module.add(
            gate.needed, (renamed[x >> 1] ^ x & 1 for x in gate.inputs)
        )
    return module, terms


def _merge_terms(
    first: int, blocks: list[Block | BDDModule], terms: list[int], series: bool
) -> int:
    """Merge the terms in pairs, so that the tree of blocks is shallow. Returns the new term."""
    waiting = list(terms)
    for at in range(0, 2 * len(terms) - 2, 2):
        blocks.append(Block(series, waiting[at], waiting[at + 1]))
        waiting.append(first + len(blocks) - 1)
    return waiting[-1]
