"""What Importance, What if, Compare and the reports ask of relcore. Nothing here draws."""

import math
from dataclasses import dataclass, replace
from typing import Any

import relcore
from dashboard.computing import repair
from dashboard.computing.answer import Answer
from dashboard.computing.repair import Uptime
from dashboard.computing.settings import Settings, engine_names
from dashboard.formatting import digits
from relcore import Comparison, CutList, Gains, Importance, Network, RankedCuts, Result

_TIMES_EXACT, _TIMES_SIMULATED = 50, 10
# The product of trials and parts for which simulated importance takes a few seconds.
_QUICK = 1e7
_CUTS_RANKED, _CUTS_LISTED = 10, 100


@dataclass(frozen=True)
class AnalysisRequest:
    """A network, the time at which it is judged, and the method.

    An infinite time stands for the long run with repair. Weak points are found `by` part or by
    subsystem.
    """

    network: Network
    time: float
    settings: Settings
    by: str = "part"

    @classmethod
    def of(cls, network: Network, settings: Settings, answer: Answer | Uptime) -> "AnalysisRequest":
        time = math.inf if isinstance(answer, Uptime) else at_mission(answer).points[0].time
        return cls(network, time, settings)

    @property
    def with_repair(self) -> bool:
        return math.isinf(self.time)

    @property
    def ranks_cuts(self) -> bool:
        """With repair, a cut set's probability is a product only for independent parts."""
        network = self.network
        is_coupled = network.crews or network.idle_when_down or network.has_proof_tests
        has_spares = any(part.spares for part in network.detailed_parts.values())
        return not (self.with_repair and (is_coupled or has_spares))

    @property
    def measure(self) -> str:
        return "availability" if self.with_repair else "reliability"

    @property
    def options(self) -> dict[str, Any]:
        """What `importance` and the functions like it are asked."""
        if self.with_repair:
            return {"measure": self.measure, **repair.options(self.settings)}
        return {"time": self.time, **run_options(self.settings)}

    @property
    def notes(self) -> tuple[str, ...]:
        if self.network.mission_time is not None or not self.network.is_timed or self.with_repair:
            return ()
        when = digits.at_time(self.network, self.time)
        return (f"No mission time is set, so these figures are{when}, early in the system's life.",)

    def is_slow(self, answer: Answer | Uptime, runs: float = 1) -> bool:
        """Whether work that takes as long as `runs` importance analyses should wait for Run."""
        effort = runs * self.settings.trials * len(self.network.parts)
        return not answer.curve.exact and effort > _QUICK


@dataclass(frozen=True)
class ComparisonRequest:
    """Named designs, the baseline first. With no `time`, one early in their lives is taken."""

    designs: tuple[tuple[str, Network], ...]
    time: float | None
    settings: Settings


def at_mission(answer: Answer) -> Result:
    """The answer at the mission time alone, or else when about a tenth of the failures are in."""
    if answer.point is not None:
        return replace(answer.curve, points=(answer.point,))
    later = [point for point in answer.curve.points if point.time > 0]
    tenth = max(point.unreliability.value for point in later) / 10
    nearest = min(later, key=lambda point: abs(point.unreliability.value - tenth))
    return replace(answer.curve, points=(nearest,))


def run_options(settings: Settings) -> dict[str, Any]:
    """Where the chosen engine gives no importance measures, 'auto' chooses one that does."""
    engine = settings.engine if settings.engine in engine_names(gives="importance") else "auto"
    return {"engine": engine, **settings.sampling}


def importance(request: AnalysisRequest, **work: Any) -> tuple[Importance, frozenset[str] | None]:
    """Each part's importance, and the single points of failure if the system is coherent."""
    found = relcore.importance(request.network, by=request.by, **request.options, **work)
    if not request.network.is_coherent:
        return found, None
    return found, frozenset(relcore.single_points_of_failure(request.network))


def importance_history(
    request: AnalysisRequest, exact: bool, **work: Any
) -> tuple[Importance, ...]:
    count = _TIMES_EXACT if exact else _TIMES_SIMULATED
    grid = relcore.time_grid(request.network, count + 1, cancel=work["cancel"])
    times = sorted({*grid[1:], request.time})
    return relcore.importance_over_time(
        request.network, times, by=request.by, **run_options(request.settings), **work
    )


def counted_cuts(network: Network, progress: Any, cancel: Any) -> CutList:
    """How many minimal cut sets there are of each order, and for a tree the smallest of them."""
    return relcore.minimal_cuts(network, limit=_CUTS_LISTED, progress=progress, cancel=cancel)


def cut_sets(
    request: AnalysisRequest, progress: Any, cancel: Any, count: int = _CUTS_RANKED
) -> RankedCuts:
    work = {"progress": progress, "cancel": cancel}
    if request.with_repair:
        return relcore.likeliest_cuts(request.network, count=count, measure=request.measure, **work)
    return relcore.likeliest_cuts(
        request.network, time=request.time, count=count, by=request.by, **work
    )


def comparison(request: ComparisonRequest, **work: Any) -> Comparison[Any]:
    time, designs = request.time, dict(request.designs)
    if request.settings.repairs(*designs.values()):
        times, options = repair.curve_times(*designs.values()), repair.options(request.settings)
        return relcore.compare(designs, times=times, measure="availability", **options, **work)
    if time is None:
        ends = (relcore.time_grid(n, cancel=work["cancel"])[-1] for _, n in request.designs)
        time = min(filter(None, ends), default=0.0) / 10
    return relcore.compare(designs, time, **run_options(request.settings), **work)


def gains(request: AnalysisRequest, **work: Any) -> Gains[Any]:
    return relcore.duplication_gains(request.network, **request.options, **work)
