"""`longest_test_interval`: how rarely a safety function can be tested and still meet a target.

PFDavg rises with the interval. The search doubles or halves the present interval until the target
lies between two values, and then bisects among the numbers that have three significant digits.
"""

import math
from bisect import bisect_left
from collections.abc import Container, Iterable
from decimal import Decimal
from functools import cache

from relcore.analyses import requests
from relcore.analyses.repair.availability import assessed_safety
from relcore.analyses.what_if.sweep_parameters import checked_change
from relcore.engines import arguments
from relcore.engines.contract import Request
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.results.digits import format_number
from relcore.results.estimate import Estimate
from relcore.results.safety_function import LongestInterval
from relcore.work import CancelEvent, Progress, Work

# The numbers with three significant digits are counted from 1.00, which has the index 0.
_IN_A_DECADE = 900
# The search goes no further than this factor from the present interval.
_WIDEST_FACTOR = 256
_STAGE, _USUAL_STEPS = "Searching for the interval", 12
_RESONANCE = Note(
    "In the long run, tests whose intervals are in a simple ratio stay synchronised, which raises "
    "PFDavg. So a slightly shorter interval that is in such a ratio to another may miss the "
    "target.",
    "interval-not-monotonic",
)


def longest_test_interval(
    model: Model,
    target: float,
    *,
    parts: Iterable[str] | str | None = None,
    progress: Progress | None = None,
    cancel: CancelEvent | None = None,
) -> LongestInterval:
    """The longest interval between proof tests at which PFDavg still meets a target.

    PFDavg is exact, and is that of the mission if the model has a mission time. The interval is
    never longer than the mission, or than a full test interval.

    Parameters
    ----------
    model : Network
    target : float
        The highest PFDavg allowed, such as 1e-3 for the upper end of SIL 3.
    parts : str or iterable of str, optional
        The parts or failure modes whose tests get the interval; by default, all that have a test.
        Staggered tests stay staggered in proportion.
    progress, cancel : optional
        See the common parameters in `help(relcore)`.

    Returns
    -------
    LongestInterval

    Examples
    --------
    >>> valve = relcore.Link("s", "t", relcore.Exponential(2e-6), test=relcore.ProofTest(8760))
    >>> trip = relcore.Network(links=[valve], sources=["s"], sinks=["t"])
    >>> relcore.longest_test_interval(trip, 1e-3).interval
    1000.0
    """
    network = arguments.checked_network(model, "The search for a test interval")
    target = checks.number(target, "target", above=0, most=1)
    if not network.has_proof_tests:
        text = "No part has a proof test, so there is no interval to find."
        raise ModelError(text, code="no-proof-tests")
    change = checked_change(network, "availability", "test_interval", parts, relative=False)
    request = Request(
        times=arguments.checked_times([]), work=(work := Work(progress, cancel)).quiet()
    )

    @cache
    def pfd_at(index: int) -> Estimate:
        work.report(min(pfd_at.cache_info().currsize / _USUAL_STEPS, 1), _STAGE)
        return _exact_pfd(change.to(_number(index)), request)

    def misses(index: int) -> bool:
        return pfd_at(index).value > target

    present = max(change.present.values())
    longest = _index(min(present * _WIDEST_FACTOR, *_limits(network, change.present)))
    shortest = min(_index(present / _WIDEST_FACTOR), longest)
    low = high = min(_index(present), longest)
    while not misses(high) and high < longest:
        low, high = high, min(_index(2 * _number(high)), longest)
    while misses(low) and low > shortest:
        low, high = max(_index(_number(low) / 4), shortest), low
    if misses(low):
        interval = f"{_number(low):g} {network.time_unit}".strip()
        raise ModelError(
            f"No test interval meets the target. Even at an interval of {interval}, PFDavg "
            f"is {format_number(pfd_at(low).value, 3)}. The rest comes from repairs, from what the "
            "tests miss, or from other parts.",
            code="target-out-of-reach",
            option="target",
        )
    best = low + bisect_left(range(low + 1, high + 1), True, key=misses)
    notes = []
    if best == longest:
        text = (
            "The target is met even at the longest interval that is tried. No interval is longer "
            f"than the mission, a full test interval, or {_WIDEST_FACTOR} times the present one."
        )
        notes.append(Note(text, "interval-at-limit"))
    if not network.mission_time and _has_other_tests(network, change.present):
        notes.append(_RESONANCE)
    return LongestInterval(
        **requests.heading(request, exact=True),
        interval=_number(best),
        pfd_avg=pfd_at(best),
        target=target,
        parts=tuple(change.present),
        notes=tuple(notes),
    )


def _exact_pfd(network: Network, request: Request) -> Estimate:
    result = assessed_safety(network, "exact", request)
    if result.safety and result.safety.assessed_pfd_avg:
        return result.safety.assessed_pfd_avg
    reason = next(note for note in result.notes if note.code == "no-exact-method")
    raise LimitError(
        "The search needs an exact PFDavg, and this model has none. Sweep the test interval "
        f"instead. {reason}",
        code="no-exact-method",
    )


def _limits(network: Network, names: Iterable[str]) -> list[float]:
    """The times that the interval of these parts and modes must not exceed."""
    full = [test.full_interval for name in names if (test := network._proof_tests[name]).is_partial]
    return [math.inf, *filter(None, (network.mission_time, *full))]


def _has_other_tests(network: Network, names: Container[str]) -> bool:
    """Whether some tests, full ones too, keep their own interval."""
    return any(test.is_partial or name not in names for name, test in network._proof_tests.items())


def _number(index: int) -> float:
    decade, step = divmod(index, _IN_A_DECADE)
    return float(Decimal(100 + step).scaleb(decade - 2))


def _index(value: float) -> int:
    """That of the largest number with three significant digits that does not exceed `value`."""
    exact = Decimal(repr(value))
    return exact.adjusted() * _IN_A_DECADE + int(exact.scaleb(2 - exact.adjusted())) - 100
