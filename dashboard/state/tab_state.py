"""Everything that a browser tab saves besides its models. This is the only list of it.

To save the value of one more widget, add a line to `VIEW`. To save anything else, add a line to
`OF_THE_MODEL`, `OF_THE_TAB` or `SHARED`. saved_work.py exchanges them all with the browser, and no
page saves anything by itself. The names are stored in browsers and in links, so never change one.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import relcore
from dashboard.computing.settings import CONFIDENCES, PRECISIONS
from dashboard.state import kept_designs, title_blocks, view, workspace
from dashboard.state.shared_texts import Shared
from dashboard.state.sheet import Sheet
from dashboard.state.view import Check, flag, number, one_of, text, texts, whole

VIEW: Mapping[str, Check] = {
    # The choice of repair, and the engine's settings
    "design-measure": one_of(relcore.MEASURES),
    "repair-awaits-another-model": flag,
    "repair-in-address": text,
    "design-engine": one_of(relcore.ENGINES),
    "design-trials": whole(2, 10**12),
    "design-seed": whole(0),
    "design-confidence": one_of(CONFIDENCES),
    "design-interval": one_of(relcore.INTERVALS),
    "design-cut_rule": one_of(relcore.CUT_RULES),
    "design-precision": one_of(PRECISIONS),
    "design-overlay": flag,
    "design-whole_band": flag,
    "design-downtime_target": text,
    # The tabs of the Design page
    "design-tab": text,
    "design-percent": number,
    "design-age": number,
    "design-further": number,
    "tables-choice": one_of(("nodes", "links")),
    "importance-view": text,
    "importance-by": text,
    "importance-measure-*": text,
    "what-if-view": text,
    "what-if-adding": text,
    "what-if-rank": text,
    "sweep-quantity-*": text,
    "sweep-*-parameter": text,
    "sweep-*-parts": texts,
    "sweep-*-ratio": flag,
    "sweep-*-From": number,
    "sweep-*-To": number,
    "interval-target": text,
    "interval-pfd": number,
    "interval-parts": texts,
    "judged-by": text,
    "best-intervals-part": text,
    "allocation-goal": text,
    "allocation-budget": number,
    "allocation-target": number,
    "allocation-time": number,
    "allocation-copies": whole(1, 100),
    # Compare
    "compare-time-*": number,
    "compare-curves-*": text,
    # Engines
    "engines-tab": text,
    "engines-time": number,
    "engines-trials": whole(2, 10**9),
    "engines-seed": whole(0),
    "engines-confidence": one_of(CONFIDENCES),
    "engines-rule": one_of(relcore.CUT_RULES),
    "engines-precision": number,
    "engines-timed": flag,
    # Step by step
    "steps-tab": text,
    "steps-time": number,
    "steps-*-at": whole(0),
    "steps-*-trials": whole(1, 10_000),
    "steps-trial": whole(1, 10**9),
    "steps-seed": whole(0, 10**9),
    "steps-rule": one_of(relcore.CUT_RULES),
    "steps-q": text,
    "steps-matrix": text,
    "history-length": number,
    # Consecutive line
    "line-tab": text,
    "line-trials": whole(10, 10**9),
    "line-seed": whole(0, 2**32),
    "line-confidence": one_of(CONFIDENCES),
}
"""The keys of the widgets that make up the view, each with the values that it may have.

A reload keeps them, and "Copy link" sends them. A * stands for any text. For a widget that starts
again with each model, see `view.scoped_key`.
"""


class Saved(NamedTuple):
    """An attribute of the object that `owner()` returns. It can be read and set as JSON values."""

    owner: Callable[[], object]
    attribute: str


def _sheet() -> Sheet:
    return Sheet.of(workspace.current())


OF_THE_MODEL = {
    "model": Saved(workspace.current, "model_id"),
    "acknowledged": Saved(workspace.current, "acknowledged"),
    "sheet": Saved(_sheet, "trail"),
    "selection": Saved(_sheet, "selected_ids"),
    "held": Saved(workspace.current, "saved_cells"),
}
"""These are restored, in this order, only together with the model that the tab showed.

The browser adds the edits on the canvas that the server has not acknowledged.
"""

OF_THE_TAB = {
    "view": Saved(lambda: view.View(VIEW), "values"),
    "comparison": Saved(kept_designs.current, "baseline_and_ticks"),
}
INHERITED = ("comparison",)
"""A new tab takes these from the tab that changed them last."""

SHARED = {
    "designs": Shared(kept_designs.current, "designs", version=kept_designs.SAVED_VERSION),
    "report": Shared(title_blocks.current, "title block of the reports", version=1),
}
"""All the tabs of a browser share these, and merge each other's changes."""


def values() -> dict[str, Any]:
    """The present value of each entry of `OF_THE_MODEL` and `OF_THE_TAB`."""
    entries = OF_THE_MODEL | OF_THE_TAB
    return {name: getattr(saved.owner(), saved.attribute) for name, saved in entries.items()}


def restore(entries: Mapping[str, Saved], stored: Mapping[str, Any]) -> list[str]:
    """Set those of the `entries` that are stored, and return the names of the damaged ones."""
    damaged = []
    for name, saved in entries.items():
        try:
            if name in stored:
                setattr(saved.owner(), saved.attribute, stored[name])
        except (AttributeError, KeyError, TypeError, ValueError):
            damaged.append(name)
    return damaged
