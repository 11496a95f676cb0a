"""The throughput of a repaired system, at one time or in the long run.

If the parts are independent, and their probabilities of being down are known, it is enough to
sample their states. Otherwise each history records the flow that it loses during its outages.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from relcore.engines.contract import FlowFigures, Request
from relcore.engines.registry import method_named
from relcore.engines.repair.simulation.model import RunSettings
from relcore.engines.repair.simulation.run_results import RunResults
from relcore.errors import Declined, LimitError
from relcore.model.networks.network import Network
from relcore.structure.expansion import expand


def of_independent_parts(network: Network, request: Request) -> FlowFigures | None:
    """None unless the parts' states are independent, with known probabilities."""
    # These import much of SciPy, which the histories do not need.
    from relcore.engines.monte_carlo.throughput import of_probabilities
    from relcore.engines.repair.independent.method import unit_probabilities

    if method_named("decision-diagram").not_taken(network):
        return None
    time = float(request.times[-1]) if request.times.size else None
    with suppress(Declined, LimitError):
        p, q = unit_probabilities(network, time, request.work)
        return of_probabilities(expand(network).graph, p[:, 0], q[:, 0], request)
    return None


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
    trials = "states" if at_point and source is results.plain else "histories"
    return source.flows.figures(graph.flow, names, any_loss, results.confidence, trials)
