"""No file imports itself through other files, even inside a function or under TYPE_CHECKING.

import-linter's `acyclic_siblings` does not say this: it misses a cycle through a package's own
`__init__.py`.
"""

from graphlib import CycleError, TopologicalSorter

import grimp


def find_cycle(*packages):
    graph = grimp.build_graph(*packages, exclude_type_checking_imports=False, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_there_is_no_cycle_between_files():
    assert find_cycle("relcore", "dashboard") == []


def test_a_cycle_is_found_wherever_its_imports_are(tmp_path, monkeypatch):
    folder = tmp_path / "cyclic"
    folder.mkdir()
    (folder / "__init__.py").write_text("from cyclic.first import late")
    (folder / "first.py").write_text("def late():\n    import cyclic.second")
    (folder / "second.py").write_text("if TYPE_CHECKING:\n    import cyclic")
    monkeypatch.syspath_prepend(tmp_path)
    assert set(find_cycle("cyclic")) == {"cyclic", "cyclic.first", "cyclic.second"}
