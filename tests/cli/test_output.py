from relcore.cli import output


def test_a_table_keeps_names_as_they_are_and_aligns_wide_characters(capsys):
    rows = [("펌프", "1e5"), ("007", "0.50"), (" [b]", "a\x1b[31m"), ("e\u0301", "")]
    output.print_table(("Part", "Value"), rows)
    assert capsys.readouterr().out.splitlines() == [
        "Part   Value",
        "펌프   1e5",
        "007    0.50",
        " [b]   a\\x1b[31m",
        "e\u0301",
    ]
