"""What a repaired system costs to run, and to buy and run, as a measure.

The life-cycle cost is the purchase cost plus the long-run cost rate times the mission time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relcore.analyses.measures import availability
from relcore.analyses.measures.evaluator import EvaluatedDesign, Evaluator, FigureValues, GainRows
from relcore.analyses.redundancy.costs import check_running_costs, life_cycle_cost
from relcore.analyses.repair.solution import solve_with_repair
from relcore.engines.contract import Request
from relcore.model.networks.network import Network
from relcore.notes import Note
from relcore.options import EngineName
from relcore.results.design import (
    AvailabilitySweepPoint,
    ComparedAvailability,
    CostGain,
    PricedAvailability,
)
from relcore.results.estimate import Estimate
from relcore.results.measures import COST
from relcore.wording import quoted_list

LIFE_CYCLE = Note(
    "The life-cycle cost is the purchase cost plus the long-run cost rate times the mission "
    "time, with no discounting. 'availability' gives the expected running cost of a system "
    "that starts new, which differs if the time is short beside the parts' lives.",
    "life-cycle-cost",
)
_NO_MISSION = Note(
    "The purchase cost is not weighed against the running cost, because that needs a mission time.",
    "no-life-cycle-cost",
    option="mission_time",
)
_FREE_TO_RUN = Note(
    "No failure, planned stop or downtime has a cost, so the running cost is 0.",
    "no-running-costs",
    "warning",
)


class CostEvaluator(Evaluator):
    measure = COST
    sweep_row = AvailabilitySweepPoint
    gain_row = CostGain
    comparison_row = ComparedAvailability
    hidden_notes = availability.EVALUATOR.hidden_notes
    engine_for_sweep = availability.EVALUATOR.engine_for_sweep
    engines_used = availability.EVALUATOR.engines_used

    def evaluate(
        self, network: Network, engine: EngineName, request: Request
    ) -> PricedAvailability:
        result = solve_with_repair(network, engine, request, long_run=True)
        steady, notes = result.steady, [LIFE_CYCLE if network.mission_time else _NO_MISSION]
        if not network.has_running_costs:
            steady = replace(steady, cost_rate=Estimate.exactly(0))
            notes.append(_FREE_TO_RUN)
        result = replace(result, steady=steady, notes=(*result.notes, *notes))
        return PricedAvailability(
            **vars(result), life_cycle_cost=life_cycle_cost(network, steady.cost_rate)
        )

    def differences(
        self, old: EvaluatedDesign, new: EvaluatedDesign, request: Request
    ) -> FigureValues:
        """Life-cycle costs over different mission times are not compared."""
        changes = super().differences(old, new, request)
        is_same_time = old.network.mission_time == new.network.mission_time
        return changes if is_same_time else changes | {"life_cycle_cost": None}

    def gains(
        self,
        network: Network,
        parts: Sequence[str],
        adding: str,
        time: float,
        engine: EngineName,
        request: Request,
    ) -> GainRows:
        check_running_costs(network)
        gains = super().gains(network, parts, adding, time, engine, request)
        free = [name for name in parts if network.part(name).cost is None]
        if not (free and network.mission_time):
            return gains
        text = f"These parts have no cost, so one more counts as free: {quoted_list(free)}."
        return gains._replace(notes=(*gains.notes, Note(text, "cost-incomplete", parts=free)))

    @property
    def ranking_digits(self) -> Mapping[str, int]:
        return {"life_cycle_cost": 7, "cost_rate": 7}


EVALUATOR = CostEvaluator()
