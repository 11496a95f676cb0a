"""Detecting the encoding of a file, and correcting a wrong guess."""

import pytest

import relcore
from tests.support.files import read

TABLE = "from,to,reliability\ns,NAME,0.9\nNAME,t,0.8\n"
GRAPHML = (
    '<?xml version="1.0" encoding="DECLARED"?><graphml><graph>'
    '<node id="s"/><node id="NAME"/><node id="t"/>'
    '<edge source="s" target="NAME"/><edge source="NAME" target="t"/></graph></graphml>'
)


def table(name, encoding):
    return TABLE.replace("NAME", name).encode(encoding)


def graphml(name, declared, encoding):
    return GRAPHML.replace("NAME", name).replace("DECLARED", declared).encode(encoding)


def encoding_notes(reading):
    return [(note.code, note.severity) for note in reading.notes if "encoding" in note.code]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
@pytest.mark.parametrize("name", ["pump", "é", "泵"])
def test_utf_8_needs_no_note(name, encoding):
    reading = read(table(name, encoding))
    assert (reading.nodes[1], reading.encoding, encoding_notes(reading)) == (name, "utf-8", [])


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_another_unicode_encoding_is_named(encoding):
    reading = read(table("Rücklauf", encoding))
    assert (reading.nodes[1], reading.encoding) == ("Rücklauf", encoding)
    assert encoding_notes(reading) == [("encoding-detected", "info")]


@pytest.mark.parametrize(
    ("encoding", "headings", "name"),
    [
        ("cp932", "from,to", "冷却ポンプ"),
        ("cp932", "始点,終点", "電源"),
        ("cp949", "시작,끝", "밸브"),
        ("cp1251", "from,to", "Насос"),
        ("cp1251", "from,to", "Ввод"),
        ("cp1252", "from,to", "Größe éléphant"),
        ("gbk", "from,to", "水泵"),
        ("gbk", "from,to", "母线"),
    ],
)
def test_a_code_page_is_guessed_with_a_warning(encoding, headings, name):
    reading = read(f"{headings}\ns,{name}\n{name},t\n".encode(encoding))
    assert name in reading.nodes
    assert encoding_notes(reading) == [("encoding-guessed", "warning")]
    assert reading.encoding in reading.notes[0]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1254", "Işık"),
        ("cp1251", "Вули"),
        ("gb18030", "渐茶冬汞"),
        ("cp1250", "Łódź"),
        ("cp1257", "Šiaulių"),
        ("cp850", "Größe"),
        ("cp949", "밸브"),
        ("cp949", "펌프"),
        ("cp1252", "Señal"),
    ],
)
def test_one_word_is_little_evidence_so_its_right_spelling_is_offered(encoding, name):
    data = table(name, encoding)
    (choice,) = (choice for choice in read(data).notes[0].choices if choice.label == name)
    assert name in read(data, **choice.options).nodes


@pytest.mark.parametrize("names", ["Rücklauf Kühler Lüfter", "Válvula Depósito Batería"])
def test_many_tags_and_numbers_do_not_mislead_the_guess(names):
    nodes = [*names.split(), *(f"P-{number}" for number in range(100, 160))]
    rows = "".join(f"s;{node};0,9\r\n" for node in nodes)
    assert read(f"from;to;reliability\r\n{rows}".encode("cp1252")).nodes == ("s", *nodes)


def test_the_preview_shows_a_word_on_which_the_code_pages_differ():
    data = "from,to\ns,Générateur\nGénérateur,Câble\nCâble,Chaudière\nChaudière,t\n".encode(
        "cp1252"
    )
    assert any("Chaudière" in choice.label for choice in read(data).notes[0].choices)


def test_a_named_encoding_is_followed():
    reading = read(table("Łódź", "cp1250"), encoding="cp1250")
    assert (reading.nodes[1], encoding_notes(reading)) == ("Łódź", [])


def test_a_name_far_down_a_long_file_decides_the_encoding():
    data = b"# a comment line that makes the file long\n" * 10_000 + "s,Rücklauf\n".encode()
    assert relcore.read_life_data(data).encoding == "utf-8"
    assert relcore.read_life_data(data.decode().encode("cp1252")).encoding != "utf-8"


def test_a_named_encoding_leaves_a_unicode_component_table_alone():
    links, components = "from,to\ns,Łódź\nŁódź,t\n", "name,MTBF (h)\nŁódź,100\n"
    for encoding in ("utf-8", "cp1250"):
        options = {"encoding": "cp1250", "components": components.encode(encoding)}
        reading = read(links.encode("cp1250"), **options)
        assert (list(reading.model.parts), encoding_notes(reading)) == (["Łódź"], [])


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("ISO-8859-2", "iso8859-2"),
        ("UTF-16", "utf-16"),
        ("UTF-8", "utf-8-sig"),
        ("UTF-8", "utf-16"),
        ("UTF-16", "utf-8"),
    ],
)
def test_xml_follows_its_declaration_unless_it_was_saved_again_as_unicode(declared, encoding):
    reading = read(graphml("Sprężarka śruby", declared, encoding))
    assert (reading.nodes[1], encoding_notes(reading)) == ("Sprężarka śruby", [])


def test_xml_may_declare_a_multi_byte_code_page():
    assert "冷却ポンプ" in read(graphml("冷却ポンプ", "Shift_JIS", "cp932")).nodes
    assert "encoding 'unheard-of'" in read(graphml("é", "unheard-of", "cp1252")).problem


@pytest.mark.parametrize(
    ("name", "declared", "encoding"),
    [("Größe", "UTF-8", "cp1252"), ("é", "UTF-32", "utf-32")],
)
def test_xml_that_its_parser_cannot_decode_opens_after_one_answer(name, declared, encoding):
    data = graphml(name, declared, encoding)
    question = read(data).question
    assert question.code == "encoding-wrong"
    assert any(name in read(data, **choice.options).nodes for choice in question.choices)
