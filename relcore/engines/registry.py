"""The engines, and the module that holds each one's `solve` for each kind of model."""

from dataclasses import dataclass
from importlib import import_module

from relcore.engines.contract import Request, Solution
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.model.network import Network


@dataclass(frozen=True)
class Engine:
    """Modules are named, not imported, so that a run loads only the engine it uses."""

    name: str
    exact: bool
    for_network: str
    for_line: str | None = None

    def solve(self, model: Model, request: Request) -> Solution:
        module = self.for_network if isinstance(model, Network) else self.for_line
        if module is None:
            raise LimitError(
                f"The '{self.name}' engine does not take a consecutive line. "
                "Use 'exact' or 'monte-carlo'."
            )
        return import_module(f"relcore.engines.{module}").solve(model, request)


TABLE = {
    engine.name: engine
    for engine in (
        Engine("exact", True, "exact", "line.exact"),
        Engine("paths", True, "paths.engine", "line.paths"),
        Engine("states", True, "states.engine"),
        Engine("monte-carlo", False, "monte_carlo.engine", "line.monte_carlo"),
        Engine("hazard", False, "hazard.engine"),
        Engine("rare-event", False, "rare_event.engine"),
    )
}
ENGINES = ("auto", *TABLE)
