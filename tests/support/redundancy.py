"""Random model files that mix every kind of redundancy, and their meaning by brute force.

The brute force reads the file itself, and shares no code with the library.
"""

import math
import random
from functools import cache
from itertools import combinations, product

from scipy.integrate import quad

TIME = 1.0
_LIVES = (
    {"dist": "fixed", "unreliability": 0.2},
    {"dist": "weibull", "shape": 1.5, "scale": 2.0},
    {"dist": "weibull", "shape": 1.5, "scale": 2.0},
)
_EXTRAS = (
    {},
    {},
    {},
    {"count": 2},
    {"count": 3, "needed": 2},
    {"spares": [{"switch": 0.9, "dormancy": 0.3}]},
)


def random_document(seed, most_parts=9):
    rng = random.Random(seed)
    while True:
        subsystems = {"inner": _diagram(rng, []), "outer": _diagram(rng, ["inner"])}
        document = {"format": "relcore/1", "kind": "network", "mission_time": TIME}
        document |= _diagram(rng, list(subsystems)) | {"subsystems": subsystems}
        document["components"] = {"bus": _LIVES[1]}
        parts = dict(_parts(document, document, ""))
        like = [name for name, part in parts.items() if part["life"] == _LIVES[seed % 2]]
        split = rng.choice(["hazard", "probability"])
        document["common_cause"] = [
            {
                "id": name,
                "members": rng.sample(like, min(len(like), size)),
                "beta": 0.3,
                "split": split,
            }
            for name, size in (("flood", 3), ("fire", 2))
            if like and rng.random() < 0.45
        ]
        if 2 <= len(parts) + len(document["common_cause"]) <= most_parts and works(document, set()):
            return document


def _diagram(rng, subsystems):
    def part(chance):
        if rng.random() > chance:
            return {}
        if rng.random() < 0.15:
            return {"component": "bus"}
        return {"life": rng.choice(_LIVES), **rng.choice(_EXTRAS)}

    names = [f"n{number}" for number in range(rng.randint(2, 4))]
    nodes = [
        {
            "id": name,
            **(
                {"subsystem": rng.choice(subsystems)}
                if subsystems and rng.random() < 0.35
                else part(0.3)
            ),
        }
        for name in names
    ]
    pairs = [rng.sample(names, 2) for _ in range(rng.randint(1, 5))]
    links = [{"from": a, "to": b, "directed": rng.random() < 0.5, **part(0.4)} for a, b in pairs]
    sinks = names[-rng.choice([1, 1, 2]) :]
    if rng.random() < 0.35:
        nodes.append({"id": "vote", "vote": 2, **part(0.3)})
        links += [
            {"from": rng.choice(names), "to": "vote", "directed": True, **part(0.5)}
            for _ in range(3)
        ]
        sinks = [*sinks[1:], "vote"]
    diagram = {
        "sources": names[: rng.choice([1, 1, 2])],
        "sinks": sinks,
        "require": rng.choice(["any", "all"]),
        "nodes": nodes,
        "links": [link | {"id": f"k{number}"} for number, link in enumerate(links)],
    }
    own = [each["id"] for each in nodes + diagram["links"] if each.get("life") == _LIVES[0]]
    if own[1:] and not subsystems:
        diagram["common_cause"] = [{"id": "wear", "members": own[:2], "beta": 0.1}]
    return diagram


def _parts(document, diagram, prefix):
    for each in diagram["nodes"] + diagram["links"]:
        if "life" in each:
            yield prefix + each["id"], each
        elif "component" in each:
            yield each["component"], {"life": document["components"][each["component"]]}
        elif "subsystem" in each:
            inner = document["subsystems"][each["subsystem"]]
            yield from _parts(document, inner, f"{prefix}{each['id']}/")


def _groups(document, diagram, prefix):
    for group in diagram.get("common_cause", ()):
        members = [prefix + member for member in group["members"]]
        yield group | {"id": prefix + group["id"], "members": members}
    for node in diagram["nodes"]:
        if "subsystem" in node:
            inner = document["subsystems"][node["subsystem"]]
            yield from _groups(document, inner, f"{prefix}{node['id']}/")


def works(document, failed, forced=None):
    """`failed` names parts and causes, and `forced` says of some blocks whether they work."""
    groups = _groups(document, document, "")
    down = set(failed).union(*(group["members"] for group in groups if group["id"] in failed))
    return _passes(document, document, "", down, forced or {})


def _passes(document, diagram, prefix, down, forced):
    def is_up(each):
        if "subsystem" not in each:
            return each.get("component", prefix + each["id"]) not in down
        inner, name = document["subsystems"][each["subsystem"]], prefix + each["id"]
        return forced[name] if name in forced else _passes(document, inner, f"{name}/", down, {})

    links = [link for link in diagram["links"] if is_up(link)]
    arcs = [(k["from"], k["to"]) for k in links]
    arcs += [(k["to"], k["from"]) for k in links if not k.get("directed")]
    nodes, reached = [node for node in diagram["nodes"] if is_up(node)], set()
    for _ in nodes:
        reached |= {
            node["id"]
            for node in nodes
            if node["id"] in diagram["sources"]
            or sum(a in reached for a, b in arcs if b == node["id"]) >= node.get("vote", 1)
        }
    combine = all if diagram.get("require") == "all" else any
    return combine(sink in reached for sink in diagram["sinks"])


def failure_probabilities(document):
    """Of each part alone, with its count and spares, and of each cause."""
    parts, groups = dict(_parts(document, document, "")), list(_groups(document, document, ""))
    found = {}
    for name, part in parts.items():
        own = [group for group in groups if name in group["members"]]
        share, split = 1 - sum(group["beta"] for group in own), own and own[0].get("split")
        shape = part.get("count", 1), part.get("needed"), "spares" in part
        found[name] = _whole(part["life"]["dist"], share, split == "probability", *shape)
    for group in groups:
        dist = parts[group["members"][0]]["life"]["dist"]
        found[group["id"]] = _whole(dist, group["beta"], group.get("split") == "probability")
    return found


@cache
def _whole(dist, share, by_probability, count=1, needed=None, has_spare=False):
    def failed(t):
        if dist == "fixed":
            return 0.2 * share
        hazard = (t / 2) ** 1.5
        return share * -math.expm1(-hazard) if by_probability else -math.expm1(-share * hazard)

    def spare_fails(s):
        return 0.1 + 0.9 * failed(0.3 * s + TIME - s)

    def density(t):
        hazard = (t / 2) ** 1.5
        return share * 1.5 * hazard / t * math.exp(-hazard * (1 if by_probability else share))

    q = failed(TIME)
    if has_spare and dist == "fixed":
        return q * spare_fails(0)
    if has_spare:
        return quad(lambda s: density(s) * spare_fails(s), 0, TIME, epsabs=1e-13)[0]
    return sum(
        math.comb(count, up) * (1 - q) ** up * q ** (count - up) for up in range(needed or count)
    )


def states(document):
    """Each set of failed parts and causes, with its probability."""
    q = failure_probabilities(document)
    for downs in product([False, True], repeat=len(q)):
        chances = (q[name] if down else 1 - q[name] for name, down in zip(q, downs, strict=True))
        yield {name for name, down in zip(q, downs, strict=True) if down}, math.prod(chances)


def unreliability(document, forced=None):
    return sum(chance for failed, chance in states(document) if not works(document, failed, forced))


def minimal_cuts(document, units=None):
    """`units` has the parts that each name stands for; by default, every part for itself."""
    units, cuts = units or {name: {name} for name in failure_probabilities(document)}, []
    for size in range(len(units) + 1):
        for chosen in map(frozenset, combinations(units, size)):
            if not any(cut <= chosen for cut in cuts):
                failed = set().union(*(units[name] for name in chosen))
                cuts += [] if works(document, failed) else [chosen]
    return set(cuts)
