"""Simulations that are repeated with more and more trials."""

from dataclasses import replace
from typing import Any

import relcore
from dashboard.computing.settings import Settings
from relcore import Network, Result

_COUNTS = tuple(step * 10**decade for decade in range(1, 10) for step in (1, 3))


def growing_runs(
    network: Network,
    time: float,
    settings: Settings,
    engines: tuple[str, ...],
    counts: tuple[int, ...] = _COUNTS,
    *,
    progress: Any,
    **work: Any,
) -> dict[str, list[Result]]:
    """Each engine's results for the `counts` of trials below that of the settings, and for that.

    A longer run begins with the trials of a shorter one.
    """
    counts = (*(count for count in counts if count < settings.trials), settings.trials)
    runs: dict[str, list[Result]] = {engine: [] for engine in engines}
    for done, count in enumerate(counts):
        for engine in engines:
            progress(done / len(counts), engine)
            options = replace(settings, engine=engine, trials=count).options
            runs[engine].append(
                relcore.analyze(network, times=[time], mttf=False, **options, **work)
            )
    return runs
