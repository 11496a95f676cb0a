"""Discrete-event simulation of a repaired system, with importance sampling for rare outages.

A *trial* is one simulated *history* of failures, tests, repairs and planned stops. A *run* is many
trials with the same settings.
Every figure is first estimated by a *plain* run. If that has probably missed
outages, a *biased* run follows. In it, each history is split into weighted copies, called
*branches*, in which units are forced to fail. Each figure is taken from the run that estimates it
better.

The modules use three more terms. A *unit* is one physical item: a part has `count` running units,
and its spares. A unit is *static* if its first random number decides whether it is down for the
whole run, as with a fixed probability. A unit is *tracked* while its failures are left to branches.

The data:

- `hazard_tables`: lives and repair times as tables that compiled code can sample.
- `state`: the state of one history and its event calendar.
- `stages`, `path_search`: the network as stages in series, and the search for a working path.
- `unit_tables`, `model`: a network as those arrays, and the settings of a run.
- `planned_stops`: which units are stopped together, and what stops can do alone.
- `time_scales`: the warm-up and the window of a long run.

The compiled code:

- `schedules`: the times of proof tests and of stops on a calendar.
- `start`, `events`: how a history starts, and what each event does.
- `accumulators`, `flow_losses`: what a trial records.
- `failure_biasing`, `repair_biasing`: when a branch begins, its repair times, and its weight.
- `importance_function`: which unit a branch forces to fail.
- `event_loop`: the loop over trials, events and branches.
- `fast_path`: a quicker loop for independent units.

The statistics:

- `runs`: running trials in chunks within a budget, and the sums over them.
- `likely_cuts`, `outage_kinds`: a rough estimate, made beforehand, of the outages of a run.
- `cut_set_approximation`: what a run has probably missed of those.
- `biasing_plan`: the importance function that follows from them.
- `run_results`: whether a biased run is needed, and which run gives each figure.
- `transient`: the runs for the figures over time.
- `running_costs`: the cost, and its interval.
- `with_demand`: the throughput, and the long run of independent parts from their states.
- `first_outage`: the mean time to the first outage.

The answers: `method` gives the figures of `relcore.engines.repair.contract`, `history` one history
to draw, and `downtime` the distribution of the downtime.

docs/methods/repair-simulation.md describes the method, its accuracy and its limits.
"""
