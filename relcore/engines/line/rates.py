"""A load rule's rates relative to λ_0. All the engines for a line work with these."""

import numpy as np

from relcore.arrays import Floats
from relcore.errors import LimitError
from relcore.model.line import Load

# A unit this much faster than λ_0 fails at once: a higher rate moves no probability by 1e-140.
_FASTEST = 1e150
_SLOWEST = 1e-280
SLOWEST_EXACT = 1e-100


def relative_rates(load: Load | None, k: int) -> tuple[float, Floats]:
    """λ_0, and λ_i / λ_0 for each i below `k`. Independent units, with no `load`, all get 1."""
    if load is None:
        return 1.0, np.ones(k)
    rates = load.first_rates(k)
    with np.errstate(over="ignore", under="ignore"):
        relative = np.minimum(rates / rates[0], _FASTEST)
    if relative.min() < _SLOWEST:
        behind = int(np.argmax(relative < _SLOWEST))
        raise LimitError(
            f"The load rule gives a unit with {behind} failed units behind it a rate below "
            f"{_SLOWEST:g} of the base rate, which no engine takes. Keep k at {behind} or less, "
            "or use a table of rates that levels off.",
            code="load-out-of-range",
        )
    if not 1e-150 <= rates[0] <= 1e150:
        raise LimitError(
            f"The load rule starts at the rate {rates[0]:g}, and the engines take 1e-150 to 1e150. "
            "Choose another unit of time.",
            code="load-out-of-range",
        )
    return float(rates[0]), relative


def exact_rates(load: Load | None, k: int) -> tuple[float, Floats]:
    """`relative_rates`, refused where the exact engines' smallest terms would underflow."""
    base_rate, rates = relative_rates(load, k)
    if rates.min() < SLOWEST_EXACT:
        raise LimitError(
            f"The load rule falls below {SLOWEST_EXACT:g} of its base rate, which the exact "
            "engines cannot resolve."
        )
    return base_rate, rates


def landmarks_until(last: float, base_rate: float) -> Floats:
    """Rising times, from before any failure is likely to `last` / λ_0."""
    return np.geomspace(1e-18, last, int(np.log(last / 1e-18) / 2)) / base_rate
