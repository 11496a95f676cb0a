"""Hypothesis strategies for lives and networks, which follow what each family declares."""

from hypothesis import strategies as st

from relcore import DISTRIBUTIONS, Link, Network, Node, Part, ProofTest, Spare

AWKWARD = (
    *("=1+1", "+a", "-1", "@b", "'=c", "'", "NA", "null", "01", "1", "1.0", "1e3", "0,9", "#x"),
    *("from", "to", "Total", "a;b;c", 'say "so"', "tab\there", "two\nlines", "a|b", "---", "-"),
    *("<b>x</b> ![a](b) =1+1", "&amp;", "]]>", "펌프", "👩‍🔧", "```", "sep=;", "graph [", '{"a'),
)
"""Names that some reader would stumble over."""
PLAIN = tuple("abcdefghijklmnopqrstuvwxyz")
_VALUES = {
    "probability": st.floats(0, 1),
    "time": st.floats(1e-3, 1e9),
    "rate": st.floats(1e-12, 1e3),
    "log time": st.floats(-5, 20),
    "": st.floats(0.1, 20),
}


@st.composite
def lives(draw, *, timed=False):
    family = draw(st.sampled_from([f for f in DISTRIBUTIONS.values() if f.timed or not timed]))
    given = [
        each
        for each in draw(st.sampled_from(family.forms)).parameters
        if each.default is None or draw(st.booleans())
    ]
    return family(**{each.name: draw(_VALUES[each.quantity]) for each in given})


@st.composite
def parts(draw):
    """A part with any of its fields."""
    times, share = lives(timed=True), st.floats(0, 1)
    spare = st.builds(
        Spare, st.none() | times, repair=st.none() | times, dormancy=share, switch=share
    )
    more = {
        "repair": times,
        "test": st.builds(ProofTest, _VALUES["time"], st.none() | _VALUES["time"]),
        "count": st.integers(2, 9),
        "spares": st.lists(spare, max_size=2),
    }
    given = draw(st.fixed_dictionaries({}, optional=more))
    if "count" in given:
        given["needed"] = draw(st.none() | st.integers(1, given["count"]))
    return Part(draw(times), **given)


@st.composite
def networks(draw, names=AWKWARD, *, shared=True, detailed=False):
    """Any small network with no self-loop. It need not work."""
    ids = iter(draw(st.permutations(names)))
    own = lives().map(Part) | parts() if detailed else lives().map(Part)
    components = {next(ids): draw(own) for _ in range(draw(st.integers(0, 2 * shared)))}
    part = st.just({}) | own.map(Part.part_fields)
    if components:
        part |= st.fixed_dictionaries({"component": st.sampled_from(list(components))})
    nodes = [Node(next(ids), **draw(part)) for _ in range(draw(st.integers(2, 5)))]
    some = st.lists(st.sampled_from([node.id for node in nodes]), min_size=1, unique=True)
    links = [
        Link(*ends, id=next(ids), directed=draw(st.booleans()), **draw(part))
        for _ in range(draw(st.integers(1, 6)))
        for ends in [[node.id for node in draw(st.permutations(nodes))[:2]]]
    ]
    sources, sinks = draw(some), draw(some)
    if shared and draw(st.booleans()):
        nodes.append(vote := Node(next(ids), vote=2))
        links += [Link(node.id, vote.id, id=next(ids), directed=True) for node in nodes[:2]]
        sinks.append(vote.id)
    return Network(
        nodes=nodes,
        links=links,
        sources=sources,
        sinks=sinks,
        components=components,
        require=draw(st.sampled_from(["any", "all"])),
        crews=draw(st.none() | st.integers(1, 3)) if detailed else None,
        idle_when_down=detailed and draw(st.booleans()),
        time_unit=draw(st.sampled_from(["", "h", "year", "cycle"])),
    )
