"""Consecutive lines from their definition, in high precision. They share no engine's code."""

from itertools import permutations, product

import mpmath
import numpy as np

from relcore.engines.contract import Request

mp = mpmath.mp.clone()
mp.dps = 400


def solved(engine, line, times=(), **options):
    return engine.solve(line, Request(times=np.array(times, dtype=float), **options))


def is_down(failed, k):
    """`failed` has a '1' for each failed unit and a '0' for each working one."""
    return "1" * k in failed


class MarkovChain:
    """The full chain over the 2^n sets of failed units, solved in closed form.

    Each state's rates are moved by a different multiple of 1e-30, so no two exponents are equal.
    """

    def __init__(self, n, k, rates):
        self.terms, self.mean_failures = {}, 0
        inflow = {"0" * n: {}}
        for number in range(2**n):
            state = f"{number:0{n}b}"
            if state not in inflow or is_down(state, k):
                continue
            moves = {
                state[:unit] + "1" + state[unit + 1 :]: mp.mpf(
                    float(rates[len(state[unit + 1 :].split("0")[0])])
                )
                * (1 + mp.mpf("1e-30") * number)
                for unit in range(n)
                if state[unit] == "0"
            }
            total = sum(moves.values())
            terms = {rate: size / (total - rate) for rate, size in inflow[state].items()}
            terms[total] = (number == 0) - sum(terms.values())
            self.mean_failures += total * sum(size / rate for rate, size in terms.items())
            _add(self.terms, terms, 1)
            for after, rate in moves.items():
                _add(inflow.setdefault(after, {}), terms, rate)
        self.mttf = float(sum(size / rate for rate, size in self.terms.items()))
        self.mean_failures = float(self.mean_failures)

    def at(self, time):
        """R, 1-R and the hazard rate."""
        terms = [(rate, size * mp.exp(-rate * time)) for rate, size in self.terms.items()]
        r = sum(term for _, term in terms)
        return float(r), float(1 - r), float(sum(rate * term for rate, term in terms) / r)


def _add(into, terms, factor):
    for rate, size in terms.items():
        into[rate] = into.get(rate, 0) + size * factor


def enumerated(n, k, p, q):
    """R and 1-R of independent units, over all 2^n states."""
    sums = [0.0, 0.0]
    for state in map("".join, product("01", repeat=n)):
        sums[is_down(state, k)] += p ** state.count("0") * q ** state.count("1")
    return sums


def enumerated_failures(n, k):
    """N(k) of independent units, over all n! equally likely orders."""
    counts = [
        min(max(ranks[first : first + k]) for first in range(n - k + 1))
        for ranks in permutations(range(1, n + 1))
    ]
    return sum(counts) / len(counts)
