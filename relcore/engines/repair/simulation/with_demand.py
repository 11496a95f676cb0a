"""What the simulation adds for a demand: the throughput, at one time or in the long run.

If the parts are independent, and their probabilities of being down are known, it is enough to
sample their states. Otherwise each history records the flow that it loses during its outages.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from relcore.arrays import Floats
from relcore.engines.contract import FlowFigures, Request
from relcore.engines.flow_sums import TrialKind
from relcore.engines.registry import method_named
from relcore.engines.repair.contract import Findings
from relcore.engines.repair.simulation.model import RunSettings
from relcore.engines.repair.simulation.run_results import RunResults
from relcore.errors import Declined, LimitError
from relcore.model.networks.network import Network
from relcore.numerics.interval_arithmetic import complement, correlated_quotient
from relcore.results.availability import SteadyState
from relcore.results.estimate import Estimate
from relcore.structure.expansion import expand
from relcore.work import Work

# The long run of independent parts is sampled again if the histories leave a wider interval.
_WIDE = 0.1


def _independent_states(network: Network, time: float | None, work: Work) -> Floats | None:
    """The rows UP, DOWN and FAILURES by part. None unless they are all that the figures need."""
    from relcore.engines.repair.independent.method import unit_states  # Histories do not need it.

    if not method_named("decision-diagram").not_taken(network):
        with suppress(Declined, LimitError):
            return unit_states(network, time, work)[:3, :, 0]
    return None


def of_independent_parts(network: Network, request: Request) -> FlowFigures | None:
    """None unless the parts' states are independent, with known probabilities."""
    from relcore.engines.monte_carlo.throughput import of_probabilities  # It imports much of SciPy.

    time = float(request.times[-1]) if request.times.size else None
    if (
        expand(network).pools
        or (states := _independent_states(network, time, request.work)) is None
    ):
        return None
    return of_probabilities(expand(network).graph, states[0], states[1], request)


def with_narrower_long_run(findings: Findings, network: Network, request: Request) -> Findings:
    """The findings, with the long run from the states of independent parts if that is narrower.

    Histories seldom meet a shortfall that needs many failures at once, even with biasing.
    """
    from relcore.engines.monte_carlo.throughput import shortfall_and_frequency

    old = findings.steady
    if old is None or old.unavailability is None:
        return findings
    if _width(old.unavailability) <= _WIDE * old.unavailability.value:
        return findings
    # The further figures of tests, stops and costs must agree with the histories.
    if old.hidden_failure_frequency or old.planned_unavailability or old.cost_rate:
        return findings
    if (states := _independent_states(network, None, request.work)) is None:
        return findings
    p, q, failures = states
    if failures[q == 0].any():  # These parts are restored at once, so no state shows their outages.
        return findings
    rates = failures / np.where(q > 0, q, 1)
    sampled = shortfall_and_frequency(expand(network).graph, p, q, rates, request)
    if sampled is None or _width(sampled[0]) >= _width(old.unavailability):
        return findings
    down, frequency, notes = sampled
    up = complement(down)
    mean_up, mean_down = (correlated_quotient(share, frequency, 0) for share in (up, down))
    return replace(
        findings,
        steady=SteadyState(up, down, frequency, mean_up, mean_down),
        notes=(*findings.notes, *notes),
    )


def _width(estimate: Estimate) -> float:
    return estimate.high - estimate.low


def recording_flow(long_run: RunSettings, request: Request) -> RunSettings:
    """The settings for the request's one time, or else for the `long_run`."""
    at_point = RunSettings(times=np.array(request.times[-1:]), at_point=True)
    settings = at_point if request.times.size else long_run
    return replace(settings, throughput=True, losses_by_part=request.by_part)


def of_histories(results: RunResults) -> FlowFigures:
    """All the figures come from one run, so that they add up."""
    graph, at_point = results.approximation.model.graph, results.settings.at_point
    assert graph.flow
    any_loss, source = results.best(
        lambda totals: totals.flows.any_loss,
        most=1,
        counted=at_point,
        missed=results.missed.downtime,
    )
    names = graph.part_names if results.settings.losses_by_part else None
    trials: TrialKind = "states" if at_point and source is results.plain else "histories"
    return source.flows.figures(graph.flow, names, any_loss, results.confidence, trials)
