"""Parts whose probability or life has not been given, in the dashboard's tables."""

import relcore
from dashboard.editing.tables import part_cells


def test_a_life_that_is_not_given_takes_typed_values_and_no_others():
    part = {"life": relcore.UnknownLife().to_dict()}
    assert part_cells.cells(part) == {"Distribution": "Not given"}
    unchanged, refused = part_cells.changed(part, {"Distribution": "Fixed unreliability"}, "")
    assert (unchanged, [*refused]) == (part, ["Distribution"])
    given = {"life": {"dist": "fixed", "unreliability": 0.2}}
    assert part_cells.changed(part, {"Unreliability": "0.2"}, "") == (given, {})
