"""The states of all of a system's groups, numbered in one run, as arrays."""

import numpy as np

from relcore.arrays import Indices
from relcore.engines.repair.markov.groups import BEYOND, local_states
from relcore.engines.repair.markov.system import System
from relcore.work import Work

_Move = tuple[int, float, int, list[int]]


class Tables:
    """By local state: `failed` parts, units `down`, `jobs` for crews, and the `breaking` rate.

    The moves from state s are `first_move[s]` to `first_move[s + 1]`, its `repairs[s]` repairs
    first. A move leads to `heads`, `falls` more units down, and puts the makes `queued` in the
    queue, padded with `no_job`. With a queue, repairs are not moves but go by `restored`.
    """

    def __init__(self, system: System, depth: int, work: Work) -> None:
        self.no_job = len(system.makes)
        starts, first_move, owners, restored = [], [0], list[int](), []
        facts: list[tuple[float, ...]] = []
        moves: list[_Move] = []
        for number, group in enumerate(system.groups):
            start, first_make, makes = len(facts), len(owners), group.makes
            work.check()
            starts.append(start)
            owners += [number] * len(makes)
            for state in local_states(group, min(depth, group.units)):
                repairs: list[_Move] = [
                    (start + head, min(down, system.crews or down) * make.repair_rate, -1, [])
                    for head, down, make in zip(state.restored, state.down, makes, strict=True)
                    if head != BEYOND and not system.has_queue
                ]
                moves += repairs
                for head, rate, fallen in state.failures:
                    queued = [first_make + at for at in fallen if makes[at].repair_rate]
                    moves.append((start + head, rate, len(fallen), queued))
                first_move.append(len(moves))
                jobs = sum(n for n, make in zip(state.down, makes, strict=True) if make.repair_rate)
                rates = state.breaking, sum(move.rate for move in state.failures)
                facts.append((state.failed, sum(state.down), jobs, len(repairs), *rates))
                restored.append([start + head for head in state.restored])
        columns = np.array(facts).reshape(-1, 6).T
        self.failed, self.down, self.jobs, self.repairs = columns[:4].astype(np.int32)
        self.breaking, self.failing = columns[4:]
        self.starts, self.first_move = np.array(starts, np.int32), np.array(first_move)
        self.heads = np.array([move[0] for move in moves], np.int32)
        self.rates = np.array([move[1] for move in moves])
        self.falls = np.array([move[2] for move in moves], np.int64)
        self.queued = _padded([move[3] for move in moves], self.no_job).astype(np.int16)
        self.restored = _padded(restored, BEYOND)
        self.owners = np.array(owners, np.int64)
        self.places = np.array([at for each in system.groups for at in range(len(each.makes))])
        self.repair_rates = np.array([make.repair_rate for make in system.makes])


def _padded(rows: list[list[int]], filler: int) -> Indices:
    width = max(map(len, rows), default=0)
    padded = [row + [filler] * (width - len(row)) for row in rows]
    return np.array(padded, np.int32).reshape(len(rows), width)
