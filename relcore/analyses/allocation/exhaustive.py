"""Solving every design in turn, where crews, idling or proof tests tie the parts together.

A copy can then even do harm, by keeping a crew from other work, so no design can be ruled out.
"""

import math
from itertools import product

import numpy as np

from relcore.analyses.allocation.choices import Choices, model_of
from relcore.analyses.allocation.fronts import Front, pareto_rows
from relcore.analyses.allocation.goal import Found
from relcore.analyses.repair.availability import availability
from relcore.errors import LimitError
from relcore.work import Work

MOST_DESIGNS = 256


def solve(choices: Choices, time: float | None, tie: str, effort: float, work: Work) -> Found:
    """`tie` says why the parts are not independent."""
    options = list(choices.options.values())
    if (count := math.prod(map(len, options))) > (most := int(effort * MOST_DESIGNS)):
        many = f"{count:,}" if count < 10**9 else "over a billion"
        raise LimitError(
            f"Since {tie}, each design must be solved on its own. There are {many}, and the limit "
            f"is {most:,}. Allow fewer copies, give fewer parts a cost, or raise the effort.",
            code="too-many-designs",
            option="max_copies",
        )
    designs = np.array(list(product(*(range(len(own)) for own in options))))
    cost, (p, q) = np.empty(count, np.int64), np.empty((2, count))
    # The largest design is the likeliest to be refused, so it goes first.
    for done, row in enumerate(reversed(range(count))):
        work.report(done / count, "Solving each design")
        chosen = [own[number] for own, number in zip(options, designs[row], strict=True)]
        cost[row] = sum(option.cost for option in chosen) - choices.least
        result = availability(
            model_of(choices.network, *choices.described(chosen)),
            "exact",
            times=[] if time is None else [time],
            long_run=time is None,
            first_outage=False,
            cancel=work.cancel,
        )
        figures = result.steady if time is None else result.points[0]
        if figures.availability is None or figures.unavailability is None:
            raise LimitError(
                f"Since {tie}, each design must be solved on its own, and one has no exact "
                f"figure. {result.notes[0].text}",
                code="no-exact-method",
            )
        p[row], q[row] = figures.availability.value, figures.unavailability.value
    rows = pareto_rows(cost, p, q)
    return Found(Front(cost, p, q).take(rows), designs[rows].T, whole_front=True)
