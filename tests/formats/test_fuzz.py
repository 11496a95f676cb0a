"""Any input gives a model or one clear error. RELCORE_FUZZ_ROUNDS sets a longer campaign."""

import os
import random
import re
import tracemalloc

import pytest

import relcore
from relcore.formats.tables import number_formats
from relcore.formats.text.numerals import parse_numeral
from tests.support import drawio, open_psa
from tests.support.files import read

ROUNDS = int(os.environ.get("RELCORE_FUZZ_ROUNDS", "300"))
SAMPLES = {
    "csv": 'Plant\nfrom,to,MTBF (h),beta,eta,id\ns,a,"2,000",,,P1\na,t,,2,1e3,P2\n# End\n',
    "semicolons": "Von;Nach;Zuverlässigkeit;directed\r\ns;a;90%;yes\r\na;t;0,8;no\r\n",
    "spaces": "s a 0.9\na t 9e-1 # last\n",
    "matrix": "\ts\ta\tt\ns\t0\t0.9\t0\na\t0.9\t0\t0.8\nt\t0\t0.8\t0\n",
    "gates": relcore.TEMPLATES["gates"] + "Trip,2/3,A|B|Valve,,,\nNo flow,OR,Trip,,,\n",
    "parts": "Level,Part,Qty,FIT,MTTR (h),Status,Site\n1,A,1,,,on,N\n"
    "2,B,2,5,8,on,N\n2,C,1,7,,on,S\n",
    "dot": 'strict digraph "g" { time_unit=h; crews=1; edge [rate="1e-3"]; s:e -> {a b} -> t '
    '[key=k, dir=both]; subgraph c { mtbf=9; a [pos="1,2", label=<<b>A</b>>] } /* end */ }',
    "gml": 'graph [ directed 1 sources "s" missiontime 5 components [ c [ dist "fixed" '
    'reliability 0.9 ] ] node [ id 0 label "s" gid 2 graphics [ x 1 y 2 ] ] node [ id 1 '
    'label "t" ] node [ id 2 isGroup 1 rate 1 ] edge [ source 0 target 1 shared "c" ] '
    'edge [ source 0 target 1 life [ dist "exponential" rate 1e-04 ] ] ]',
    "edgelist": "s a {'rate': np.float64(0.1)}\na t {'mtbf': 20, 'tags': ['x']}\n",
    "drawio": drawio.file(A=drawio.PUMPS),
    "open-psa": open_psa.COOLING,
    "plant-model": open_psa.PLANT,
    "logic-only": open_psa.file(open_psa.gate("top", open_psa.EITHER)),
    "placeholder": drawio.page(
        drawio.ENDS,
        drawio.shape("a", placeholders=1, placeholder="Tag", Tag="Pump", MTBF="3000 h"),
        drawio.shape("g", "OR"),
        *(drawio.connector(*pair) for pair in ("sa", "ag", "gt")),
    ),
    "compressed": drawio.file(A=drawio.packed(drawio.PUMPS)),
}
ODDITIES = [
    *"\"'\\{}[]<>=,;:#%&\n\r\t\0 -.²٣é\ufeff",
    *("", "nan", "inf", "-1", "0", "1e999", "1e-999", "9" * 5000, "&#0;", "&#xD800;", "->", "/*"),
    *("id", "source", "label", "life", "vote", "x", "graph", "require", "sinks", "[ a 1 ]"),
]


def mutated(text, rng):
    pieces = re.findall(r"[\w.]+|.", text, re.S)
    # In XML most changes of a sign only break the syntax.
    words = [i for i, piece in enumerate(pieces) if piece[0].isalnum()]
    for _ in range(rng.choice((1, 1, 2, 3, 8))):
        at = rng.choice(words) if rng.random() < 0.6 else rng.randrange(len(pieces))
        other = rng.choice((rng.choice(ODDITIES), pieces[rng.choice(words)]))
        pieces[at] = rng.choice((other, other, pieces[at] + other, "".join(pieces[at : at + 9])))
    return "".join(pieces[: rng.randrange(len(pieces))] if rng.random() < 0.05 else pieces)


def gives_model(text):
    reading = read(text)
    assert (reading.model is None) != (reading.error is None)
    # The flags that follow a message hold a complete heading, because the user copies them.
    assert reading.error is None or len(reading.error.note.text) < 1000
    if reading.model is not None:
        assert read(relcore.export(reading.model).data).model == reading.model
    return reading.model is not None


@pytest.mark.slow
@pytest.mark.parametrize("kind", SAMPLES)
def test_a_changed_file_gives_a_model_that_can_be_saved_or_one_error(kind):
    rng = random.Random(kind)
    assert gives_model(SAMPLES[kind])
    outcomes = {gives_model(mutated(SAMPLES[kind], rng)) for _ in range(ROUNDS)}
    assert outcomes == {True, False}


LIFE_DATA = {
    "ages": "Fleet\nPart,Entry,Hours,State,Count,Mode\nfan,0,410,F,1,wear\nfan,90,900+,S,3,\n",
    "dates": "Serial;Installed;Failure date;End date\n"
    "7;2020-01-31;2021-03-04;\n8;2020-02-01;;2022-01-01\n",
    "intervals": "lower,upper,event,count\n30,30,Left,40\n30,60,Interval,22\n120,120,Right,15\n",
    "list": "120, 340, >500, 100-200\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", LIFE_DATA)
def test_changed_life_data_give_units_or_one_error(kind):
    rng, outcomes = random.Random(kind), set()
    assert relcore.read_life_data(LIFE_DATA[kind].encode()).parts
    for _ in range(ROUNDS):
        data = mutated(LIFE_DATA[kind], rng).encode()
        reading = relcore.read_life_data(data, skip_bad_cells=rng.random() < 0.5)
        assert bool(reading.parts) != bool(reading.error)
        outcomes.add(bool(reading.parts))
    assert outcomes == {True, False}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["csv", "gates", "parts", "ages", "dates"])
def test_every_answer_that_is_offered_for_a_changed_table_settles_its_question(kind):
    rng, reader = random.Random(kind), relcore.read if kind in SAMPLES else relcore.read_life_data
    answered = 0
    for _ in range(ROUNDS):
        data = mutated((SAMPLES | LIFE_DATA)[kind], rng).encode()
        reading = reader(data, skip_bad_cells=True)
        for asked in (reading.question, *reading.notes):
            if choices := getattr(asked, "choices", ()):
                again = reader(data, **rng.choice(choices).options, skip_bad_cells=True)
                assert again.question != asked
                answered += 1
    assert answered


def test_any_text_is_a_number_or_not_and_plain_numbers_keep_their_value():
    rng = random.Random(1)
    for _ in range(10 * ROUNDS):
        text = "".join(rng.choices("0123456789" * 3 + ".,.,eE-+ '×^%⁻²٣h", k=rng.randint(1, 9)))
        numeral = parse_numeral(text)
        if re.fullmatch(r"[-+]?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?", text):
            assert float(numeral.values["."]) == float(text)


def test_any_number_format_shows_something():
    rng = random.Random(2)
    pieces = [*'0#?,.;%"\\_*@hmsdy[] ', "[h]", "[>1]", "[Red]", "E+", '"k"', "General"]
    for _ in range(10 * ROUNDS):
        code = "".join(rng.choices(pieces, k=rng.randint(0, 9)))
        value = rng.choice((0, 1, -2.5, 1e300, 1e-300))
        assert number_formats.shown(value, number_formats.section_for(value, code)) != ""


def defaults(count):
    return ",".join(f"a{n}=1" for n in range(count))


def names(count):
    return " ".join(f"n{n}" for n in range(count))


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        "graph {" + "{" * 50_000,
        "graph { a [label=" + "<" * 50_000,
        f"graph {{ {{{names(2000)}}} -- {{{names(2000)}}} }}",
        f"graph {{ edge [{defaults(250)}] {{{names(200)}}} -- {{{names(200)}}} }}",
        "graph [ " + "a [ " * 50_000,
        "s t {'a': " + "[" * 9000,
        "s t {'a': " + "-" * 9000 + "1}",
        '"' * 50_001,
        "from,to,rate\ns,t," + "1," * 50_000,
        "<mxfile>" + "<diagram>" * 50_000,
        drawio.page(drawio.shape("a", "%b%" * 9000, placeholders=1, b="x" * 9000)),
    ],
    ids=lambda text: text[:20],
)
def test_a_small_file_that_would_grow_is_refused_within_bounded_memory(text):
    read("s t 0.9")  # The imports are not counted.
    tracemalloc.start()
    try:
        assert not gives_model(text)
        assert tracemalloc.get_traced_memory()[1] < 150 * 2**20
    finally:
        tracemalloc.stop()
