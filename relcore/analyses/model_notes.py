"""What a reader of any result should know about the model itself."""

from collections.abc import Iterable, Iterator, Mapping

from relcore.engines.arguments import checked_model
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.lifetimes import Life
from relcore.model.network import Network
from relcore.notes import Note
from relcore.structure.expansion import expand

_NAMES_IN_NOTE = 5


def model_notes(model: Model) -> tuple[Note, ...]:
    """What is doubtful about a model itself, found without solving it.

    `analyze` and `importance` add these notes to their results.

    Parameters
    ----------
    model : Network or ConsecutiveLine
        The model to look over.

    Returns
    -------
    tuple of Note
        Empty if all is well. The code "no-path" has the sinks that are cut off as its `parts`,
        "never-fails" means that nothing has a life, "unused-component" names shared components
        that stand nowhere, and "life-caveat" names parts whose life is not quite as stated.

    Examples
    --------
    >>> backwards = relcore.Link("t", "s", relcore.Fixed(0.9), directed=True)
    >>> model = relcore.Network(links=[backwards], sources=["s"], sinks=["t"])
    >>> [(note.code, note.parts) for note in relcore.model_notes(model)]
    [('no-path', ('t',))]
    """
    model = checked_model(model)
    if not isinstance(model, Network):
        return tuple(_on_lives({"each unit": model.life} if model.life else {}))
    return (*_on_lives(expand(model).units), *_on_logic(model))


def _on_lives(lives: Mapping[str, Life]) -> Iterator[Note]:
    if caveats := {name: caveat for name, life in lives.items() if (caveat := life.caveat())}:
        listed = _some(f"{checks.quote(name)} ({caveat})" for name, caveat in caveats.items())
        text = f"These lives differ notably from what their parameters suggest: {listed}."
        yield Note(text, "life-caveat", "warning", parts=caveats)


def _on_logic(network: Network) -> Iterator[Note]:
    expansion = expand(network)
    graph = expansion.graph
    if not graph.works():
        sinks = "every sink" if network.require == "all" else "a sink"
        text = f"There is no path from a source to {sinks} even with every part working, so R = 0."
        reached = {graph.node_names[node] for node in graph.reached()}
        yield Note(text, "no-path", "warning", parts=(s for s in network.sinks if s not in reached))
    elif not expansion.units:
        text = "No node or link has a life, so the system never fails."
        yield Note(text, "never-fails", "warning")
    if unused := [name for name in network.components if name not in network.parts]:
        text = f"No node or link uses these shared components: {_some(map(checks.quote, unused))}."
        yield Note(text, "unused-component", "warning", parts=unused)


def _some(entries: Iterable[str]) -> str:
    names = list(entries)
    more = len(names) - _NAMES_IN_NOTE
    return ", ".join(names[:_NAMES_IN_NOTE]) + (f" and {more:,} more" if more > 0 else "")
