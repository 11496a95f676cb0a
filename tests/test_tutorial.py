import doctest
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
TUTORIAL = ROOT / "docs" / "using" / "tutorial.md"


def test_the_tutorials_python_gives_what_it_shows(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testfile(str(TUTORIAL), module_relative=False, encoding="utf-8")
    assert tried
    assert not failed


def test_the_script_makes_every_picture_in_the_tutorial():
    shown = re.findall(r"\(\.\./images/(.*)\.png\)", TUTORIAL.read_text(encoding="utf-8"))
    made = re.findall(r'save\(page, "(.*?)"', (ROOT / "docs" / "screenshots.py").read_text())
    kept = [picture.stem for picture in (ROOT / "docs" / "images").glob("*.png")]
    assert set(shown) == set(made) <= set(kept)
