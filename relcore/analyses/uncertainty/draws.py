"""What each uncertain life might truly be, and the model that each draw makes."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from relcore.arrays import Floats
from relcore.fitting.posterior import posterior_of
from relcore.model.lifetimes import Fixed, Life
from relcore.model.networks.network import Network
from relcore.model.parts.part import Part
from relcore.notes import Note
from relcore.wording import quoted_list
from relcore.work import Work

_NORMAL = NormalDist()
_ROLES = ("life", "repair")


class _Scaled:
    """A life from a handbook: it lasts `factors` times as long, or fails that much less often."""

    def __init__(self, life: Life, normals: Floats) -> None:
        spread = math.log(life.error_factor or 1) / _NORMAL.inv_cdf(0.95)
        self._life, self._factors = replace(life, error_factor=None), np.exp(spread * normals)

    def probabilities(self, times: Floats) -> tuple[Floats, Floats]:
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


class _Fitted:
    def __init__(self, life: Life, first: Floats, second: Floats) -> None:
        assert life.data is not None
        posterior = posterior_of(type(life), life.data)
        self.likelihood, self._points = posterior.likelihood, posterior.points(first, second)
        self._family, self._arguments = type(life), self.likelihood.arguments(self._points)

    def probabilities(self, times: Floats) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            return self._family._probabilities(times[None], *self._arguments)

    def means(self) -> Floats:
        with np.errstate(all="ignore"):
            return np.ravel(self._family._mean(*self._arguments))

    def life(self, draw: int) -> Life:
        return self.likelihood.life_at(self._points[draw])


class Draws:
    """Parts with one life share its draws. Each life's are a Latin hypercube sample."""

    def __init__(
        self, network: Network, count: int, seed: int, work: Work, *, repaired: bool
    ) -> None:
        self.network, self.count, self.notes = network, count, list[Note]()
        self.users: defaultdict[Life, dict[tuple[str, str], None]] = defaultdict(dict)
        for name, role, life in _stated_lives(network):
            if (life.data or life.error_factor) and (repaired or role == "life"):
                self.users[life][name, role] = None
        random, levels = np.random.default_rng(seed), (np.arange(count) + 0.5) / count
        normals = np.array(list(map(_NORMAL.inv_cdf, levels.tolist())))
        self.of: dict[Life, _Scaled | _Fitted] = {}
        for done, (life, users) in enumerate(self.users.items()):
            work.report(done / len(self.users), "Drawing the lives")
            if not life.data:
                self.of[life] = _Scaled(life, random.permutation(normals))
                continue
            self.of[life] = own = _Fitted(life, *random.permuted([levels, levels], axis=1))
            if not own.likelihood.is_fitted(life):
                names = [name for name, _ in users]
                text = f"The life of {quoted_list(names)} does not fit the data behind its band."
                self.notes.append(Note(text, "stale-fit", "warning", parts=names))

    def model(self, draw: int) -> Network:
        drawn = {life: own.life(draw) for life, own in self.of.items()}

        def lives(unit: Any) -> dict[str, Any]:
            return {key: drawn.get(life, life) for key in _ROLES if (life := getattr(unit, key))}

        changes = {}
        for name in {name for users in self.users.values() for name, _ in users}:
            part = self.network.part(name)
            spares = part.spares and [replace(each, **lives(each)) for each in part.spares]
            changes[name] = lives(part) | {"spares": spares}
        return self.network.with_fields(changes)


def _stated_lives(network: Network) -> Iterator[tuple[str, str, Life]]:
    for name, life in network.parts.items():
        yield name, "life", life
        part: Part | None = network.detailed_parts.get(name)
        for unit in (part, *(part.spares or ())) if part else ():
            yield from ((name, role, own) for role in _ROLES if (own := getattr(unit, role)))
