"""Greedy sweeps across a network, each giving an order of its links."""

from typing import NamedTuple

import numpy as np

from relcore.arrays import Floats, Ints
from relcore.numerics.compiled import helper, kernel
from relcore.structure.bdd.prediction import Items, predict

WIDEST_FRONTIER = 58
# The low bits of a sweep's number pick its style, and all but the first few add noise.
_EAGER, _AWAY_FROM_SOURCE, _CAUTIOUS = 1, 2, 4
PLAIN_SWEEPS = 8
_HUB = 64


class _Progress(NamedTuple):
    """For each item: its links still to place, where they begin, and the step it entered at."""

    left: Ints
    next_edge: Ints
    entered: Ints
    placed: Ints
    order: Ints


@kernel
def search(
    items: Items, first: int, last: int, size: float, best: Ints, best_states: Floats
) -> float:
    """Try the sweeps numbered `first` to `last`, each both ways; keep any that beats `size`."""
    order, log_states = np.empty_like(best), np.empty_like(best_states)
    for attempt in range(first, last):
        if not _sweep(items, attempt, order):
            continue
        for _ in range(1 if items.has_votes else 2):
            predicted = predict(items, order, log_states)
            if predicted < size:
                size = predicted
                for at in range(order.size):
                    best[at], best_states[at] = order[at], log_states[at]
            for at in range(order.size // 2):
                order[at], order[-1 - at] = order[-1 - at], order[at]
    return size


@helper
def _random(attempt: int, draw: int) -> float:
    """A number in [0, 1) that depends on its arguments alone, so one graph has one order."""
    z = (np.int64(attempt) * 1_000_003 + draw + 1) * 0x2545F4914F6CDD1D
    z = (z ^ (z >> 29)) * 0x369DEA0F31A53F85
    return float((z >> 20) & 0xFFFFFF) / 0x1000000


@helper
def _sweep(items: Items, attempt: int, order: Ints) -> bool:
    """Again and again, finish the frontier item that widens the frontier least.

    An eager sweep takes a newcomer's links to the frontier at once. A cautious one lets in one
    newcomer at a time, which keeps a hub from flooding the frontier.
    """
    count = items.first_edge.size - 1
    left, next_edge = np.empty(count, np.int64), np.empty(count, np.int64)
    for item in range(count):
        next_edge[item] = items.first_edge[item]
        left[item] = items.first_edge[item + 1] - next_edge[item]
    entered, met = np.zeros(count, np.int64), np.zeros(count, np.int64)
    state = _Progress(left, next_edge, entered, np.zeros(order.size, np.int64), order)
    plain, start = attempt < PLAIN_SWEEPS, items.source
    if attempt & _AWAY_FROM_SOURCE and not items.has_votes:
        anywhere = int(_random(attempt, 0) * items.node_count)
        start = items.sink if plain and items.sink >= 0 else anywhere
    noise = 0.0 if plain else 2.0 * _random(attempt, 1) ** 2
    patience = 1e-3 if plain else 0.4 * _random(attempt, 2) ** 3
    frontier = np.empty(count, np.int64)
    width, done, step = 0, 0, 0
    while done < order.size:
        step += 1
        while width == 0:  # At first, and again if the core falls apart at its source.
            if left[start]:
                frontier[0], entered[start], width = start, step, 1
            start = (start + 1) % count
        chosen, least = frontier[0], np.inf
        for at in range(width):
            item = frontier[at]
            cost = _growth(items, state, item, met) + patience * entered[item]
            cost += noise * _random(attempt, 3 + item)
            if cost < least:
                chosen, least = item, cost
        if left[chosen] <= _HUB:  # Links within the frontier first: they may free a place.
            done = _place_inside(items, state, chosen, done)
        while left[chosen]:
            edge = items.edges[next_edge[chosen]]
            done, known = _place(items, state, edge, done), width
            for item in items.of_edge[edge]:
                if item >= 0 and not entered[item]:
                    frontier[width], entered[item], width = item, step, width + 1
            for at in range(known, width if attempt & _EAGER else known):
                done = _place_inside(items, state, frontier[at], done)
            if attempt & _CAUTIOUS and width > known:
                break
        known, width = width, 0
        for at in range(known):
            if left[frontier[at]]:
                frontier[width], width = frontier[at], width + 1
        if width > WIDEST_FRONTIER:
            return False
    return True


@helper
def _place_inside(items: Items, state: _Progress, item: int, done: int) -> int:
    """Place those of `item`'s links that bring nothing new into the frontier."""
    for k in range(state.next_edge[item], items.first_edge[item + 1]):
        edge = items.edges[k]
        inside = state.placed[edge] == 0
        for column in range(items.of_edge.shape[1]):
            other = items.of_edge[edge, column]
            inside = inside and (other < 0 or state.entered[other] > 0)
        if inside:
            done = _place(items, state, edge, done)
    return done


@helper
def _place(items: Items, state: _Progress, edge: int, done: int) -> int:
    state.order[done], state.placed[edge] = edge, 1
    for column in range(items.of_edge.shape[1]):
        item = items.of_edge[edge, column]
        if item >= 0:
            state.left[item] -= 1
            while state.left[item] and state.placed[items.edges[state.next_edge[item]]]:
                state.next_edge[item] += 1
    return done + 1


@helper
def _growth(items: Items, state: _Progress, item: int, met: Ints) -> int:
    """How much wider the frontier is once all of `item`'s links are placed. `met` ends zero."""
    if state.left[item] > _HUB:
        return state.left[item]
    growth = 0
    for counting in range(2):
        for k in range(state.next_edge[item], items.first_edge[item + 1]):
            for column in range(0 if state.placed[items.edges[k]] else items.of_edge.shape[1]):
                other = items.of_edge[items.edges[k], column]
                if other >= 0 and counting == 0:
                    met[other] += 1
                elif other >= 0 and met[other]:
                    growth += int(met[other] < state.left[other]) - int(state.entered[other] > 0)
                    met[other] = 0
    return growth
