import pickle

import pytest

import relcore
from relcore import Fixed, LimitError, Link, ModelError, Network
from tests.support.networks import bridge, random_mixed_network

LINKS = [{"from": "s", "to": "pump"}, {"id": "pipe", "from": "pump", "to": "t"}]
ONE_WAY = [link | {"directed": True} for link in LINKS]
LIFE = {"dist": "fixed", "reliability": 0.9}


def nodes(**pump):
    return [{"id": "s"}, {"id": "pump", **pump}, {"id": "t"}]


def document(**changes):
    heading = {"format": "relcore/1", "kind": "network", "sources": ["s"], "sinks": ["t"]}
    return heading | {"links": LINKS} | changes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": "relcore/9"}, "'format' is 'relcore/9'"),
        ({"sorces": []}, "unknown key 'sorces'. Did you mean 'sources'"),
        ({"sources": "s"}, "'sources' must be a list"),
        ({"sinks": []}, "'sinks' is empty"),
        ({"sinks": ["T"]}, "The sink 'T' is not a node. Did you mean 't'"),
        ({"require": "most"}, "'require' must be one of any, all"),
        ({"mission_time": -1}, "'Mission time' must be at least 0"),
        ({"links": [{"from": "s"}]}, "Link 1: the key 'to' is missing"),
        ({"links": [{"from": "s", "to": 3}]}, "'to' must be text"),
        ({"links": [LINKS[1] | {"directed": "yes"}]}, "Link 'pipe': 'directed' must be true or"),
        ({"nodes": [{"id": "s"}, {"id": "pumps"}]}, "no node 'pump'. Did you mean 'pumps'"),
        ({"nodes": [*nodes(), {"id": "pipe"}]}, "Link 'pipe': a node has the same id"),
        ({"nodes": nodes(life={"dist": "gamma"})}, "Node 'pump', life: the gamma .* 'shape'"),
        ({"nodes": nodes(x=1)}, "Node 'pump': give both 'x' and 'y'"),
        ({"nodes": nodes(component="bus")}, "Node 'pump': 'components' has no 'bus'"),
        ({"nodes": nodes(component="c", life=LIFE), "components": {"c": LIFE}}, "not both"),
        ({"nodes": nodes(vote=1)}, "Node 'pump' is a vote, so its links must be one-way"),
        (
            {"nodes": nodes(vote=2), "links": ONE_WAY},
            "needs 2 of its incoming links but has only 1",
        ),
        ({"nodes": nodes(vote=1), "links": [*ONE_WAY, {"from": "t", "to": "s"}]}, "no loop"),
    ],
)
def test_a_bad_model_names_the_place_and_the_cause(changes, message):
    with pytest.raises(ModelError, match=message):
        relcore.from_dict(document(**changes))


def test_links_without_ids_get_unused_ones():
    links = [Link("s", "t"), Link("s", "t", id="s-t"), Link("s", "t")]
    network = Network(links=links, sources=["s"], sinks=["t"])
    assert [link.id for link in network.links] == ["s-t#2", "s-t", "s-t#3"]


def test_too_many_links_are_refused_with_advice():
    with pytest.raises(LimitError, match=r"50,001 links and the limit is 50,000\. Analyse"):
        relcore.from_dict(document(links=LINKS[:1] * 50_001))


def test_with_lives_changes_a_copy():
    network = bridge()
    assert network.with_lives({"3": Fixed(0.5)}).parts["3"] == Fixed(0.5)
    assert network.parts["3"] == Fixed(0.9)
    with pytest.raises(ModelError, match="no part '6'"):
        network.with_lives({"6": Fixed(0.5)})


def test_a_model_is_a_value():
    for seed in range(24):
        network = random_mixed_network(seed)
        copies = {relcore.from_dict(relcore.to_dict(network)), pickle.loads(pickle.dumps(network))}
        assert copies == {network}
