"""When to ask about field data: the rules, in the order in which their questions come."""

from relcore.formats.life_data.rules import columns, conflicts, rows
from relcore.formats.life_data.states import which_failed

RULES = (
    # Which columns give the ages, and which the states.
    columns.numbers_under_failed,
    columns.source_of_ages,
    columns.logarithms,
    columns.inspections,
    columns.column_of_states,
    columns.rivals,
    which_failed,
    # Whether the facts agree.
    conflicts.placeholder_dates,
    conflicts.failures_of_running_units,
    conflicts.counts_beside_states,
    rows.rows_without_failures,
    conflicts.ages_below_entries,
    # What a row stands for.
    rows.repeated_failures,
    rows.kinds_of_part,
    rows.counts_of_units,
)
