"""Networks for tests: the papers', the standard shapes, and seeded random ones."""

import json
import random
from pathlib import Path

import relcore
from relcore import Fixed, Link, Network, Node

REFERENCE = Path(__file__).parents[1] / "data" / "reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
NINETY = Fixed(0.9)


def reference(name):
    """One of the papers' models, such as "jun-bridge"."""
    return relcore.from_dict(json.loads((REFERENCE / f"{name}.json").read_text()))


def from_pairs(pairs, life=NINETY, *, source="s", sink="t", directed=False):
    links = [Link(str(a), str(b), life, directed=directed) for a, b in pairs]
    return Network(links=links, sources=[str(source)], sinks=[str(sink)])


def with_every_life(network, life):
    return network.with_lives(dict.fromkeys(network.parts, life))


def bridge(life=NINETY):
    return with_every_life(reference("jun-bridge"), life)


def grid_pairs(rows, columns):
    for r in range(rows):
        for c in range(columns):
            if c + 1 < columns:
                yield f"{r},{c}", f"{r},{c + 1}"
            if r + 1 < rows:
                yield f"{r},{c}", f"{r + 1},{c}"


def grid(size, life=NINETY):
    return from_pairs(grid_pairs(size, size), life, source="0,0", sink=f"{size - 1},{size - 1}")


def dodecahedron(life=NINETY):
    import networkx as nx

    return from_pairs(nx.dodecahedral_graph().edges, life, source=0, sink=15)


def any_fixed_life(rng):
    """From hopeless to all but perfect, so that both R and 1-R get very small."""
    tiny = 10 ** -rng.uniform(1, 12)
    return rng.choice([Fixed(rng.random()), Fixed(unreliability=tiny), Fixed(reliability=tiny)])


def moderate_fixed_life(rng):
    return Fixed(rng.uniform(0.5, 0.99))


def any_timed_life(rng):
    scale = rng.uniform(500, 2000)
    return rng.choice(
        [
            relcore.Exponential(mean=scale),
            relcore.Weibull(rng.uniform(0.7, 3), scale, rng.choice([None, 50])),
            relcore.Normal(scale, scale / rng.uniform(2, 5)),
            relcore.Lognormal(rng.uniform(6, 7.5), rng.uniform(0.3, 1)),
            relcore.Gamma(rng.uniform(0.7, 3), scale / 2),
        ]
    )


def random_network(
    seed, *, life=any_fixed_life, votes=False, shared=False, require_all=False, most_parts=11
):
    """A small mixed network: failing nodes and links, one-way, two-way and parallel links,
    cycles, several sources and sinks. Each flag allows a feature without forcing it."""
    rng = random.Random(seed)
    count = rng.randint(3, 8)
    one_way, failing_nodes = rng.choice([0, 0, 0.4, 1]), rng.choice([0, 0.3, 0.8])
    failing_links = rng.choice([0.3, 0.9, 1]) if failing_nodes else rng.choice([0.8, 1])
    components = {f"c{i}": life(rng) for i in range(rng.randint(1, 2))} if shared else {}
    budget = [most_parts - len(components)]

    def part(chance):
        if components and rng.random() < 0.25:
            return {"component": rng.choice(sorted(components))}
        if budget[0] > 0 and rng.random() < chance:
            budget[0] -= 1
            return {"life": life(rng)}
        return {}

    voters = set(rng.sample(range(1, count), rng.randint(1, 2))) if votes else set()
    pairs = [(rng.randrange(node), node) for node in range(1, count)]
    pairs += [(rng.randrange(voter), voter) for voter in voters for _ in range(2)]
    pairs += [sorted(rng.sample(range(count), 2)) for _ in range(rng.randint(1, count + 1))]
    links = []
    for a, b in pairs:
        # Links that touch or pass a vote point forwards, so no loop goes through it.
        forwards = any(a <= voter <= b for voter in voters)
        if not forwards and rng.random() < 0.25:
            a, b = b, a
        directed = forwards or rng.random() < one_way
        links.append(Link(f"n{a}", f"n{b}", directed=directed, **part(failing_links)))
    nodes = [
        Node(
            f"n{n}",
            vote=rng.randint(2, sum(b == n for _, b in pairs)) if n in voters else None,
            **part(failing_nodes),
        )
        for n in range(count)
    ]
    sources = {0, *rng.sample(range(count - 1), rng.choice([0, 0, 1]))} - voters
    extra_sinks = rng.randint(1, count - 1) if require_all else rng.choice([0, 0, 1])
    sinks = {count - 1, *rng.sample(range(1, count), extra_sinks)}
    rng.shuffle(links)
    return Network(
        nodes=nodes,
        links=links,
        sources=[f"n{n}" for n in sorted(sources)],
        sinks=[f"n{n}" for n in sorted(sinks)],
        require="all" if require_all else "any",
        components=components,
    )


def random_mixed_network(seed, **options):
    """Votes, shared parts and "all", in every combination as the seed counts up."""
    return random_network(
        seed, votes=bool(seed & 1), shared=bool(seed & 2), require_all=bool(seed & 4), **options
    )


def three_priced_parts():
    """A, B and C in series at a cost of 10 each. A has a better alternative at 15."""
    premium = relcore.Alternative("Premium", Fixed(0.99), cost=15)
    links = [
        Link("s", "x", Fixed(0.9), id="A", cost=10, alternatives=[premium]),
        Link("x", "y", Fixed(0.9), id="B", cost=10),
        Link("y", "t", Fixed(0.9), id="C", cost=10),
    ]
    return Network(links=links, sources=["s"], sinks=["t"], name="Three in series")


def trip_valve(**fields):
    """One valve that costs 4, fails 2e-6 times an hour, and is proof tested once a year."""
    fields = {"test": relcore.ProofTest(8760), "cost": 4} | fields
    valve = Link("s", "t", relcore.Exponential(rate=2e-6), id="Valve", **fields)
    return Network(links=[valve], sources=["s"], sinks=["t"], time_unit="h")
