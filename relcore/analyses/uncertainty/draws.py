"""Samples of what each uncertain life might truly be, and the model that each draw makes.

A life is uncertain if it has an error factor or was fitted to data. Its draws are a Latin hypercube
sample: the same evenly spaced quantiles for every life, each in its own random order.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.goodness_of_fit import fits_badly
from relcore.fitting.likelihood import Likelihood
from relcore.fitting.posterior import posterior_of
from relcore.model.lifetimes import Fixed, Life
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.wording import quoted_list
from relcore.work import Work

_NORMAL = NormalDist()
_ROLES = ("life", "repair", "delay")


class Use(NamedTuple):
    """A part or a mode that has a distribution, as its "life", "repair" or "delay"."""

    part: str
    role: str


class _ErrorFactorDraws:
    """In each draw the life is longer by a lognormal factor, or a fixed q is smaller by it."""

    def __init__(self, life: Life, normals: Floats) -> None:
        # An error factor is the ratio of the 95th percentile to the median.
        sigma = math.log(life.error_factor or 1) / _NORMAL.inv_cdf(0.95)
        self._life, self._factors = replace(life, error_factor=None), np.exp(sigma * normals)

    def probabilities(self, times: Floats) -> tuple[Floats, Floats]:
        """p and q, by draw and time."""
        p, q = self._life.probabilities(times / self._factors[:, None])
        if self._life.timed:
            return p, q
        q = np.minimum(q / self._factors[:, None], 1)
        return 1 - q, q

    def means(self) -> Floats:
        return self._life.mean_time * self._factors

    def life(self, draw: int) -> Life:
        if self._life.timed:
            return self._life.scaled(float(self._factors[draw]))
        return Fixed(unreliability=float(self.probabilities(np.zeros(1))[1][draw, 0]))


class _PosteriorDraws:
    """In each draw the parameters are at two given quantiles of their posterior distribution."""

    def __init__(self, life: Life, first_levels: Floats, second_levels: Floats) -> None:
        assert life.data is not None
        posterior = posterior_of(type(life), life.data, life._from_onset()[0] > 0)
        self.likelihood = posterior.likelihood
        self._family, self._arguments = type(life), posterior.arguments(first_levels, second_levels)

    def probabilities(self, times: Floats) -> tuple[Floats, Floats]:
        """p and q, by draw and time."""
        with np.errstate(all="ignore"):
            return self._family._probabilities(times[None], *self._arguments)

    def means(self) -> Floats:
        with np.errstate(all="ignore"):
            return np.ravel(self._family._mean(*self._arguments))

    def life(self, draw: int) -> Life:
        pairs = zip(self._family.forms[0].parameters, self._arguments, strict=True)
        values = {p.name: float(x[draw, 0]) for p, x in pairs if x[draw, 0] != p.default}
        return Life.from_dict({"dist": self._family.dist} | values)


class Draws:
    """`count` draws of each uncertain life of a network. Parts with the same life share its draws.

    Attributes
    ----------
    uses
        For each uncertain life, the parts that have it. Repair times count only if `repaired`.
    by_life
        Its draws, in the same order of lives.
    uncertain_parts
        The names of all the parts in `uses`.
    """

    def __init__(
        self, network: Network, count: int, seed: int, work: Work, *, repaired: bool
    ) -> None:
        self.network, self.count, self.notes = network, count, list[Note]()
        self.uses: defaultdict[Life, list[Use]] = defaultdict(list)
        for use, life in _stated_lives(network):
            if (life.data or life.error_factor) and (repaired or use.role == "life"):
                self.uses[life].append(use)
        self.uncertain_parts = {use.part for uses in self.uses.values() for use in uses}
        random, levels = np.random.default_rng(seed), (np.arange(count) + 0.5) / count
        normals = np.array(list(map(_NORMAL.inv_cdf, levels.tolist())))
        self.by_life: dict[Life, _ErrorFactorDraws | _PosteriorDraws] = {}
        for done, (life, uses) in enumerate(self.uses.items()):
            work.report(done / len(self.uses), "Drawing the lives")
            if not life.data:
                self.by_life[life] = _ErrorFactorDraws(life, random.permutation(normals))
                continue
            posterior = _PosteriorDraws(life, *random.permuted([levels, levels], axis=1))
            self.by_life[life] = posterior
            names = [use.part for use in dict.fromkeys(uses)]
            self.notes += _notes_on_fit(life, posterior.likelihood, names)

    def model(self, draw: int) -> Network:
        """The network in which each uncertain life is as in this draw."""
        drawn = {life: draws.life(draw) for life, draws in self.by_life.items()}

        def drawn_fields(unit: Any) -> dict[str, Any]:
            return {
                role: drawn.get(life, life)
                for role in _ROLES
                if (life := getattr(unit, role, None))
            }

        changes = {}
        for name in self.uncertain_parts:
            if mode := self.network.modes.get(name):
                changes[name] = drawn_fields(mode)
                continue
            part = self.network.part(name)
            spares = part.spares and [
                replace(spare, **drawn_fields(spare)) for spare in part.spares
            ]
            changes[name] = drawn_fields(part) | {"spares": spares}
        return self.network.with_fields(changes)


def _notes_on_fit(life: Life, likelihood: Likelihood, names: list[str]) -> Iterator[Note]:
    """What the band does not show about a fitted life."""
    subject = f"The life of {quoted_list(names)}"
    if not likelihood.is_fitted(life):
        text = f"{subject} is not the best fit to its data, and the band follows the data."
        yield Note(text, "stale-fit", "warning", parts=names)
    elif fits_badly(life, likelihood.observations):
        text = f"{subject} fits its data badly, and the band does not allow for that."
        yield Note(text, "poor-fit", "warning", parts=names)
    if shape := likelihood.data.known_shape:
        text = (
            f"{subject} was fitted with a known shape of {shape:g}, which the band takes as exact."
        )
        yield Note(text, "known-shape", parts=names)


def _stated_lives(network: Network) -> Iterator[tuple[Use, Life]]:
    """Every life and repair time of the parts, spares and modes. Some are listed twice."""
    for name, life in network.parts.items():
        yield Use(name, "life"), life
        part = network.detailed_parts.get(name)
        for unit in (part, *(part.spares or ())) if part else ():
            for role in _ROLES:
                if distribution := getattr(unit, role, None):
                    yield Use(name, role), distribution
    for name, mode in network.modes.items():
        yield from ((Use(name, role), x) for role in _ROLES if (x := getattr(mode, role, None)))
