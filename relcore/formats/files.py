"""Load a model from a file or from a networkx graph."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Unpack

from relcore.formats.graphs import attributes, node_link
from relcore.formats.importer.reading import Reading, build_reading, read
from relcore.formats.options import Options, Source
from relcore.formats.text.spelling import name_of
from relcore.model.kinds import Model
from relcore.model.lifetimes import Life
from relcore.model.networks.network import Network
from relcore.options import SinkRule


class FileWarning(UserWarning):
    """Something was assumed or dropped in reading a file, or left out in writing one."""


def load(path: Source, **options: Unpack[Options]) -> Model:
    """The model in a file of any of the `FORMATS`.

    Whatever had to be assumed or dropped is reported as a `FileWarning`.

    Parameters
    ----------
    path : str, path or bytes
        The file, or its content.
    **options
        - `sources`, `sinks`: node names, in place of the file's. `require`: "any" or "all" sinks.
        - `components`: a table of lives by name, or the second file of an Open-PSA model, as a
          path or bytes.
        - `top`: the top gate, if an Open-PSA file has several.
        - `link_life`, `node_life`: a life, or text such as "weibull:shape=2,scale=900", for what
          has none.
        - `columns`: roles by heading, as in {"Outages": "rate per year", "R": "ignore"}.
          "irrelevant" also says that a column has no bearing on a SIL band.
        - `sheet`, `component_sheet`: a workbook's sheets; "" for no component sheet.
        - `directed`: True makes every link one-way and False two-way.
        - `time_unit`: the model's unit, to which times and rates in other units are converted.
        - `mission_time`: in the model's unit, or text such as "15 years", in place of the file's.
        - `downtime_cost`: the cost of each unit of time for which the system is down.
        - `demand`: a number, or text such as "40 MW", for each sink that has none in the file.
        - `encoding`, `decimal` ("." or ","), `format`: for a file in which they are ambiguous.
        - `skip_bad_cells`: go on without the cells that cannot be read, with a warning for each.

    Returns
    -------
    Network or ConsecutiveLine

    Examples
    --------
    >>> import relcore
    >>> table = b"from,to,MTBF (h)\\nA,B,2000"
    >>> dict(relcore.load(table, sources=["A"], sinks=["B"]).parts)
    {'A-B': Exponential(mean=2000.0)}
    """
    return _model_or_error(read(path, **options))


def from_networkx(
    graph: Any,
    *,
    sources: Iterable[Hashable] | None = None,
    sinks: Iterable[Hashable] | None = None,
    require: SinkRule | None = None,
    link_life: Life | str | None = None,
    node_life: Life | str | None = None,
    columns: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    mission_time: float | str | None = None,
) -> Network:
    """The network of any networkx graph, whose attributes are read as a file's columns are.

    Parameters
    ----------
    graph : networkx.Graph
        Directed or not, with or without parallel edges.
    sources, sinks : iterable of nodes, optional
    require, link_life, node_life, columns, time_unit, mission_time : optional
        As for `load`.

    Returns
    -------
    Network

    Examples
    --------
    >>> import networkx as nx
    >>> import relcore
    >>> graph = nx.Graph([(0, 1, {"mtbf": 2000})])
    >>> dict(relcore.from_networkx(graph, sources=[0], sinks=[1]).parts)
    {'0-1': Exponential(mean=2000.0)}
    """
    options = Options(
        sources=_node_names(sources, graph),
        sinks=_node_names(sinks, graph),
        require=require,
        link_life=link_life,
        node_life=node_life,
        columns=columns,
        time_unit=time_unit,
        mission_time=mission_time,
    )
    model = _model_or_error(
        build_reading(lambda d: attributes.fill(d, node_link.of_networkx(graph)), options)
    )
    assert isinstance(model, Network)
    return model


def _node_names(nodes: Any, graph: Any) -> list[str] | None:
    if nodes is None:
        return None
    is_node = isinstance(nodes, tuple) and nodes in getattr(graph, "nodes", ())
    is_single = is_node or isinstance(nodes, str) or not isinstance(nodes, Iterable)
    return [name_of(node) for node in ([nodes] if is_single else nodes)]


def _model_or_error(reading: Reading) -> Model:
    if reading.error is not None:
        raise reading.error
    for note in reading.notes:
        warnings.warn(note, FileWarning, stacklevel=3)
    assert reading.model is not None
    return reading.model
