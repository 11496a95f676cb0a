"""What a reader of any result should know about the model itself."""

from collections.abc import Iterator

from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.lifetimes import Normal
from relcore.model.network import Network
from relcore.structure.expansion import expand

_NOTABLE_TRUNCATION = 1e-3
_NAMES_IN_NOTE = 5


def model_notes(model: Model) -> Iterator[str]:
    lives = model.parts if isinstance(model, Network) else {"each unit": model.life}
    truncated = [
        f"{checks.quote(name)} ({life.truncated_share:.2%})"
        for name, life in lives.items()
        if isinstance(life, Normal) and life.truncated_share > _NOTABLE_TRUNCATION
    ]
    if truncated:
        yield f"Truncating a normal life at 0 removes a notable share of it: {_some(truncated)}."
    if not isinstance(model, Network):
        return
    if not expand(model).graph.works():
        sinks = "every sink" if model.require == "all" else "a sink"
        yield f"There is no path from a source to {sinks} even with every part working, so R = 0."
    elif not model.parts:
        yield "No node or link has a life, so the system never fails."
    if unused := [checks.quote(name) for name in model.components if name not in model.parts]:
        yield f"No node or link uses these shared components: {_some(unused)}."


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_IN_NOTE
    return ", ".join(names[:_NAMES_IN_NOTE]) + (f" and {more:,} more" if more > 0 else "")
