"""The system's life, with only the life of the part that decides it computed in full.

The system fails when some part does. So a trial first finds every life roughly, in single
precision, and the system's life from those. That has no larger relative error than they have. If
only one part's rough life is close to it, that part decides the trial. Otherwise, which is rare,
the trial is left to be computed in full. Either way the result is the same, to the last bit.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relcore.arrays import Floats, Ints
from relcore.engines.monte_carlo.part_lives import LOCATION, POWER, SCALE, PartLives, scaled
from relcore.numerics.compiled import helper, inlined_kernel
from relcore.numerics.elementary import (
    ROUGH_RANGE,
    Single,
    exp,
    larger,
    log,
    rough_exp2,
    rough_log,
    smaller,
)
from relcore.numerics.llvm import LANES
from relcore.numerics.random_streams import STRIDE, Keys, uniform_at
from relcore.structure.widest_path import ArcTable, SweepSpace, is_swept, lane_rows, sweep

# Each close part adds this to its number, so the sum shows whether there was just one.
_ONE_PART = 1 << 22
# Rough lives are kept within a range, so they are not accurate near its ends.
_LEAST, _MOST, _MARGIN = 2.0**-ROUGH_RANGE, 2.0**ROUGH_RANGE, 2.0**30
_MOST_OCTAVES = 60
# With a higher power, H^power can underflow before it is scaled, which changes the lives' order.
_MOST_POWER = 19


class _Lanes(NamedTuple):
    """Working space, with one number for each of the trials that are solved together.

    `deciding` is the number of the part that decides the trial, and `keys`, `laws` and `hazards`
    are its own. Rough lives from `low` to `high` are close to the system's. `strides` takes a key
    to the trial's step.
    """

    low: NDArray[Single]
    high: NDArray[Single]
    less_one: NDArray[Single]
    deciding: NDArray[Single]
    strides: Keys
    keys: Keys
    laws: Floats
    hazards: Floats


class Screen(NamedTuple):
    """A network, prepared for screening.

    `rough_laws` are the `laws` in a `unit` of time, with log₂ of each scale, and perhaps all raised
    to one power. Two rough lives may be in the wrong order if their ratio is within `closeness`.
    `other_rows` gives each part that has no power law its row among such parts.
    """

    arcs: ArcTable
    keys: Keys
    laws: Floats
    rough_laws: NDArray[Single]
    other_rows: Ints
    unit: float
    closeness: float

    @classmethod
    def of(cls, arcs: ArcTable, parts: PartLives) -> "Screen | None":
        """None where screening would not save time, or single precision is too rough."""
        power, scale, location = parts.laws.T
        has_law = power > 0
        has_mostly_laws = 2 * parts.others.size < parts.keys.size
        if not (has_mostly_laws and power.max() <= _MOST_POWER and is_swept(arcs)):
            return None
        unit = float(np.sort(scale[has_law])[has_law.sum() // 2])
        octaves = np.log2(np.where(has_law, scale, unit)) - math.log2(unit)
        if not parts.others.size and not location.any():
            # Raising every life to one power keeps their order, and makes the commonest law linear.
            powers, counts = np.unique(power, return_counts=True)
            power, octaves = np.array([power, octaves]) / powers[counts.argmax()]
        # The most that ln(life) can be wrong by. It is mostly the rounding of ln H, down to -37.
        error = float(np.max(2e-5 * power + 1e-7 * np.abs(octaves))) + 6e-6
        if error > 0.01:
            return None
        with np.errstate(over="ignore"):
            rough = power, octaves, np.minimum(location / unit, _MOST)
        rough_laws, other_rows = np.stack(rough, axis=1).astype(Single), np.cumsum(~has_law) - 1
        return cls(arcs, parts.keys, parts.laws, rough_laws, other_rows, unit, math.exp(2 * error))

    def fill(self, first_trial: int, other_lives: Floats, out: Floats) -> None:
        """Set `out` to the system's life in each trial from the first, or to NaN if in doubt."""
        space = SweepSpace.of(self.arcs, self.keys.size, Single)
        singles, doubles = lane_rows(4, Single), lane_rows(6, np.float64)
        lanes = _Lanes._make([*singles, *doubles[:2].view(np.uint64), doubles[2:5], doubles[5]])
        _screen(self, first_trial, other_lives, space, lanes, out)


@inlined_kernel
def _screen(
    screen: Screen,
    first_trial: int,
    other_lives: Floats,
    space: SweepSpace,
    lanes: _Lanes,
    out: Floats,
) -> None:
    system = space.nodes[-1]
    for start in range(0, out.size, LANES):
        for lane in range(system.size):
            lanes.strides[lane] = np.uint64(first_trial + start + lane) * STRIDE
        for part in range(screen.keys.size):
            if screen.laws[part, POWER]:
                _draw_roughly(screen, part, lanes, space.parts[part])
            else:
                _round(other_lives[screen.other_rows[part], start:], screen.unit, space.parts[part])
        sweep(screen.arcs, space)
        _find_deciding(space.parts, system, Single(screen.closeness), lanes)
        lives = out[start:]
        _draw_deciding(screen, lanes, lives)
        for lane in range(LANES if other_lives.size else 0):
            if not lanes.laws[POWER, lane]:
                row = screen.other_rows[np.int64(larger(lanes.deciding[lane], Single(0)))]
                lives[lane] = other_lives[row, start + lane]
        for lane in range(system.size):
            rough = np.float64(system[lane])
            is_in_range = (rough > _LEAST * _MARGIN) & (rough < _MOST / _MARGIN)
            life = lives[lane]
            life = life if is_in_range & (lanes.deciding[lane] >= 0) else np.nan
            lives[lane] = rough if (rough == 0) | (rough == np.inf) else life


@helper
def _draw_roughly(screen: Screen, part: int, lanes: _Lanes, lives: NDArray[Single]) -> None:
    """Each step is a loop of its own, so that the processor can overlap many lanes."""
    key, law = screen.keys[part], screen.rough_laws[part]
    power, scale, location = law[POWER], law[SCALE], law[LOCATION]
    less_one = lanes.less_one
    for lane in range(lives.size):
        u = uniform_at(key + lanes.strides[lane], 0)
        lives[lane], less_one[lane] = u, u - 1.0
    is_linear = power == 1 and abs(scale) < _MOST_OCTAVES
    factor, term = (rough_exp2(scale), location) if is_linear else (Single(1), Single(0))
    for lane in range(lives.size):
        lives[lane] = term - factor * rough_log(lives[lane], less_one[lane])
    if is_linear:
        return
    power *= Single(1 / math.log(2))
    for lane in range(lives.size):
        lives[lane] = power * rough_log(lives[lane], lives[lane] - Single(1)) + scale
    for lane in range(lives.size):
        lives[lane] = rough_exp2(lives[lane]) + location


@helper
def _round(lives: Floats, unit: float, rough: NDArray[Single]) -> None:
    for lane in range(rough.size):
        life = lives[lane]
        within_range = smaller(larger(life / unit, _LEAST), _MOST)
        rough[lane] = within_range if (life > 0) & (life < np.inf) else life


@helper
def _find_deciding(
    lives: NDArray[Single], system: NDArray[Single], closeness: Single, lanes: _Lanes
) -> None:
    """Find the one part whose life is close to the system's, or else give a negative number."""
    deciding, low, high = lanes.deciding, lanes.low, lanes.high
    for lane in range(system.size):
        deciding[lane] = -_ONE_PART
        low[lane], high[lane] = system[lane] / closeness, system[lane] * closeness
    for part in range(lives.shape[0] - 1):
        row, mark = lives[part], Single(_ONE_PART + part)
        for lane in range(LANES):
            is_close = (low[lane] <= row[lane]) & (row[lane] <= high[lane])
            deciding[lane] += mark if is_close else Single(0)
    for lane in range(system.size):
        deciding[lane] -= Single(np.inf) if deciding[lane] >= Single(_ONE_PART) else Single(0)


@helper
def _draw_deciding(screen: Screen, lanes: _Lanes, lives: Floats) -> None:
    """The same operations as in `PartLives`, but with a different part in each lane."""
    powers, scales, locations = lanes.laws[POWER], lanes.laws[SCALE], lanes.laws[LOCATION]
    hazards, keys = lanes.hazards, lanes.keys
    for lane in range(keys.size):
        part = np.uint32(larger(lanes.deciding[lane], Single(0)))
        law, keys[lane] = screen.laws[part], screen.keys[part]
        powers[lane], scales[lane], locations[lane] = law[POWER], law[SCALE], law[LOCATION]
    for lane in range(keys.size):
        hazards[lane] = uniform_at(keys[lane] + lanes.strides[lane], 0)
    for lane in range(keys.size):
        hazards[lane] = -log(hazards[lane])
    for lane in range(keys.size):
        lives[lane] = powers[lane] * log(hazards[lane])
    for lane in range(keys.size):
        raised, hazard = exp(lives[lane]), hazards[lane]
        lives[lane] = scaled(raised if powers[lane] != 1 else hazard, scales[lane], locations[lane])
