"""When to ask about a model's table: the rules, in the order in which their questions come."""

from relcore.formats.importer.rules import (
    data_sheets,
    flows,
    lives,
    maintenance,
    modes,
    parts,
    safety,
    structure,
)

RULES = (
    # What the rows are.
    data_sheets.figures_in_rows,
    structure.ends_and_names,
    modes.names_of_rows,
    structure.levels_of_assembly,
    structure.totals,
    structure.rows_of_one_link,
    # Which column fills each role.
    lives.lengths,
    flows.flow_columns,
    parts.rivals,
    # What the lives are.
    data_sheets.rate_beside_classes,
    data_sheets.rates_without_unit,
    data_sheets.rates_too_small,
    data_sheets.columns_of_tests,
    modes.classes_in_words,
    modes.coverage_beside_detection,
    modes.shared_cells,
    data_sheets.columns_without_effect,
    lives.only_candidate,
    lives.weibull_symbols,
    lives.periods,
    lives.possible_lives,
    lives.doubtful_values,
    # What else could change the answer.
    safety.unused_safety_columns,
    parts.statuses,
    parts.redundancy_in_words,
    flows.shares_as_capacities,
    maintenance.basis_of_stops,
    maintenance.delay_counted_twice,
    parts.possible_fields,
)
