import csv
import io
import math

import numpy as np
import openpyxl

from dashboard.formatting import escaping, spreadsheets

NAMES = ["=1+1", "+a", "-b", "@c", "#N/A", 'Süd, "1"']
TABLE = {"=name": NAMES, "value": [1 / 3, -2.0, np.float64(1e-18), math.inf, math.nan, None]}


def test_csv_keeps_every_digit_and_holds_no_formula():
    rows = list(csv.reader(io.StringIO(spreadsheets.to_csv(TABLE).decode("utf-8-sig"))))
    names, values = zip(*rows, strict=True)
    assert names == ("'=name", "'=1+1", "'+a", "'-b", "'@c", "#N/A", 'Süd, "1"')
    assert values == ("value", "0.3333333333333333", "-2.0", "1e-18", "∞", "", "")


def test_a_workbook_holds_text_as_text_and_numbers_as_numbers():
    book = openpyxl.load_workbook(
        io.BytesIO(spreadsheets.to_xlsx({"a/b": TABLE, "c": {"x": ["\x01"]}}))
    )
    assert book.sheetnames == ["a b", "c"]
    names, values = book["a b"].columns
    assert [(cell.value, cell.data_type) for cell in names] == [(n, "s") for n in ["=name", *NAMES]]
    assert [cell.value for cell in values[2:]] == [-2, 1e-18, "∞", None, None]


def test_file_names_hold_no_path():
    assert escaping.file_name("../Pump 1/2", "R(t)", suffix="csv") == "pump-1-2-r-t.csv"
    assert escaping.file_name("???") == "relcore"
