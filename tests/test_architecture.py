"""Agreement means something only if the simulator and the mathematics share no calculation."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = {"fadesim", "analytic", "experiments"}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield (node.module or "").partition(".")[0]


@pytest.mark.parametrize("package", ["fadesim", "analytic"])
def test_it_imports_neither_of_the_others(package):
    imported = {name for path in (ROOT / package).rglob("*.py") for name in imported_packages(path)}
    assert imported & PACKAGES == {package}
