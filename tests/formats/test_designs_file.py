import json
import random
from pathlib import Path

import pytest

import relcore
from relcore import LimitError, ModelError
from tests.support import networks

FROZEN = Path(__file__).parents[1] / "data" / "designs" / "designs-1.json"
TEXT = FROZEN.read_text(encoding="utf-8")


def changed(edit):
    document = json.loads(TEXT)
    edit(document)
    return json.dumps(document).encode()


def test_the_first_version_of_the_file_still_opens():
    found = relcore.compare(relcore.read_designs(FROZEN))
    assert [design.name for design in found.designs] == ["Eine Pumpe, günstig", "Two pumps"]
    assert [design.mttf.value for design in found.designs] == pytest.approx([1000, 1500])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_the_file_as_an_editor_saves_it(encoding):
    saved = TEXT.replace("\n", "\r\n").encode(encoding)
    assert relcore.read_designs(saved) == relcore.read_designs(FROZEN)


@pytest.mark.parametrize("count", [0, 1, 8])
def test_round_trip(count):
    designs = {
        f' <b>"{count - seed}"\n\u2028펌프': networks.random_mixed_network(seed)
        for seed in range(count)
    }
    read = relcore.read_designs(relcore.export_designs(designs))
    assert list(read.items()) == list(designs.items())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" ", "is empty"),
        (TEXT[:300].encode(), "not valid JSON"),
        (b"[1]", "not a designs file"),
        (TEXT.encode("cp1252"), "Save it as UTF-8"),
        (TEXT.replace("designs/1", "designs/2").encode(), "needs a newer relcore"),
        (TEXT.replace('"mean"', '"mean": 1, "mean"').encode(), "given twice"),
        (TEXT.replace("1000.0", "-1").encode(), "Design 'Eine Pumpe, günstig': Link 'pump'"),
        (changed(lambda d: d["designs"].append(d["designs"][1])), "Design 3: another design"),
        (changed(lambda d: d["designs"][1].pop("model")), "Design 2: the key 'model' is missing"),
        (changed(lambda d: d["designs"][0].update(name=" ")), "must not be empty"),
        (changed(lambda d: d.update(designs={})), "must be a list"),
        (relcore.export(networks.bridge()).data, "holds one model"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_one_message(data, message):
    with pytest.raises(ModelError, match=message):
        relcore.read_designs(data)


def test_a_line_is_no_design():
    with pytest.raises(ModelError, match="'line' is not a network"):
        relcore.export_designs({"line": networks.reference("yun-pipeline")})


def test_an_oversized_file_is_refused():
    with pytest.raises(LimitError, match="20 MB"):
        relcore.read_designs(b" " * (21 << 20))


def test_a_mangled_file_gives_designs_or_a_model_error():
    rng, refused = random.Random(1), 0
    for _ in range(400):
        at = rng.randrange(len(TEXT))
        piece = rng.choice(["", "null", "[]", "{}", '"', "1", ",", "\\ud800"])
        try:
            relcore.read_designs((TEXT[:at] + piece + TEXT[at + rng.randrange(8) :]).encode())
        except ModelError:
            refused += 1
    assert 200 < refused < 400


def test_a_decoding_error_offers_no_option_that_designs_lack():
    with pytest.raises(ModelError, match=r"another encoding\. Save it as UTF-8\.$"):
        relcore.read_designs(TEXT.encode("utf-16")[:-1])
