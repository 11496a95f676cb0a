"""Splitting a circuit into modules: gates that share no variable with anything outside them.

Each module is solved alone, and is then one variable to the gates above it.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from relcore.structure.bdd.levels import BDD
from relcore.structure.bdd.module import BDDModule
from relcore.structure.bdd.schedule import FAILS, WORKS
from relcore.structure.gates.apply import Effort, diagram_of
from relcore.structure.gates.circuit import TRUE, Circuit
from relcore.structure.graph import PERFECT
from relcore.structure.reduction.blocks import Block, Blocks
from relcore.work import Work


class Modules(NamedTuple):
    """As in a `Reduction`: the top diagram's part number i is the term `terms[i]` of `blocks`."""

    blocks: Blocks
    terms: tuple[int, ...]


def solve_circuit(
    circuit: Circuit, below: Modules, effort: Effort, work: Work
) -> tuple[Modules, BDD]:
    """The circuit's variables are the terms of `below`. Raises `TooLarge` past `effort`."""
    blocks, first = list(below.blocks.blocks), below.blocks.part_count
    term_of = dict(enumerate(below.terms))
    for top in _module_gates(circuit):
        own, terms = _own_logic(circuit, top, term_of, partial(_merged, first, blocks))
        if own.gate(own.top) is None and not own.top & 1:
            term_of[top] = terms[own.top >> 1]
        else:
            blocks.append(BDDModule(diagram_of(own, effort, work), tuple(terms)))
            term_of[top] = first + len(blocks) - 1
    if circuit.top < 0:
        outcome = WORKS if circuit.top == TRUE else FAILS
        return Modules(Blocks(first, ()), ()), _one_level(PERFECT, outcome, outcome)
    term = term_of[circuit.top >> 1]
    last = blocks[-1] if blocks and term == first + len(blocks) - 1 else None
    if isinstance(last, BDDModule) and not circuit.top & 1:
        return Modules(Blocks(first, blocks[:-1]), last.members), last.diagram
    outcomes = (WORKS, FAILS) if circuit.top & 1 else (FAILS, WORKS)
    return Modules(Blocks(first, blocks), (term,)), _one_level(0, *outcomes)


def _one_level(part: int, if_failed: int, if_working: int) -> BDD:
    children = np.array([[if_failed, if_working]], dtype=np.int32)
    return BDD(np.array([part]), np.array([0, 1]), children)


def _module_gates(circuit: Circuit) -> list[int]:
    """Dutuit and Rauzy's test: all the visits below a module lie within its own first visit."""
    first, last, left, clock = dict[int, int](), dict[int, int](), dict[int, int](), 0
    waiting = [(circuit.top >> 1, False)] if circuit.gate(circuit.top) else []
    while waiting:
        (item, leaving), clock = waiting.pop(), clock + 1
        if leaving:
            left[item] = clock
            continue
        last[item] = clock
        if first.setdefault(item, clock) == clock and (gate := circuit.gate(2 * item)):
            waiting += [(item, True), *((literal >> 1, False) for literal in gate.inputs)]
    earliest, latest, modules = dict(first), dict(last), []
    for item in sorted(left):
        inputs = [literal >> 1 for literal in circuit.gates[item - circuit.first_gate].inputs]
        low, high = min(earliest[x] for x in inputs), max(latest[x] for x in inputs)
        if first[item] < low and high < left[item]:
            modules.append(item)
        earliest[item], latest[item] = min(low, first[item]), max(high, last[item])
    return modules


def _own_logic(
    circuit: Circuit, top: int, term_of: dict[int, int], merge: Callable[[list[int], bool], int]
) -> tuple[Circuit, list[int]]:
    """A module's gates down to the terms below it, and the term of each of its variables.

    Terms that always stand together, in gates of one kind, are merged in series or in parallel.
    """
    items = circuit.below(2 * top, stop=term_of)
    places: dict[int, list[tuple[int, str]]] = defaultdict(list)
    for item in items:
        gate = circuit.gates[item - circuit.first_gate]
        for literal in gate.inputs:
            if literal >> 1 in term_of:
                places[literal >> 1].append((item, "vote" if literal & 1 else gate.kind))
    together: dict[object, list[int]] = defaultdict(list)
    for item, where in places.items():
        is_mergeable = {kind for _, kind in where} in ({"all"}, {"any"})
        together[tuple(where) if is_mergeable else item].append(item)
    terms, renamed = [], dict[int, int]()
    for number, group in enumerate(together.values()):
        series = places[group[0]][0][1] == "all"
        terms.append(merge([term_of[item] for item in group], series))
        renamed |= dict.fromkeys(group, 2 * number)
    own = Circuit(len(terms))
    for item in items:
        gate = circuit.gates[item - circuit.first_gate]
        own.top = renamed[item] = own.add(
            gate.needed, (renamed[x >> 1] ^ x & 1 for x in gate.inputs)
        )
    return own, terms


def _merged(first: int, blocks: list[Block | BDDModule], terms: list[int], series: bool) -> int:
    """In pairs, so that the blocks are few layers deep."""
    waiting = list(terms)
    for at in range(0, 2 * len(terms) - 2, 2):
        blocks.append(Block(series, waiting[at], waiting[at + 1]))
        waiting.append(first + len(blocks) - 1)
    return waiting[-1]
