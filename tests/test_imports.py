"""No module imports itself by way of others. `lint-imports` checks the order of the folders; this looks inside them."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def imports_in(root, package):
    """Those inside functions and those for type checking count too."""
    files = {
        ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): file
        for file in (root / package).rglob("*.py")
    }

    def imported(file):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file} has a relative import."
                names = (f"{node.module}.{each.name}" for each in node.names)
                yield from (name if name in files else node.module for name in names)

    return {module: set(imported(file)) & files.keys() for module, file in files.items()}


def test_there_is_no_circle():
    imports = imports_in(ROOT, "valuation")
    assert "valuation.engine.projection" in imports["valuation.engine.valuation"]
    TopologicalSorter(imports).prepare()


def test_a_circle_is_found(tmp_path):
    (tmp_path / "ring").mkdir()
    (tmp_path / "ring" / "one.py").write_text("from ring import other")
    (tmp_path / "ring" / "other.py").write_text("def later():\n    from ring.one import name")
    with pytest.raises(CycleError):
        TopologicalSorter(imports_in(tmp_path, "ring")).prepare()
