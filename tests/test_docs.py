"""The examples of the README, of the pages about the simulator, and of its docstrings."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import fadesim
from experiments.catalogue import MODELS
from experiments.cli.app import app
from experiments.config import load

ROOT = Path(__file__).parents[1]
PAGES = [
    "README.md",
    "docs/python.md",
    "docs/architecture.md",
    "docs/models.md",
    "docs/systems.md",
    "docs/own-formulas.md",
    "docs/measure.md",
]
SMALL_BUDGETS = {
    "run": "--workers 1 --set stop.periods=2000",
    "check": "--workers 1 --set stop.max_periods=5e4 --set stop.max_states=1e6",
}


def blocks(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w+)\n(.*?)^```", text.replace("\\\n", ""), re.MULTILINE | re.DOTALL)


def run_command(line):
    program, *words = shlex.split(line, comments=True)
    if program == "fadesim":
        budget = SMALL_BUDGETS.get(words[0], "").split()
        result = CliRunner().invoke(app, [*words, *budget], catch_exceptions=False)
        assert result.exit_code == 0, f"{line}\n{result.output}"


@pytest.mark.parametrize("page", PAGES)
def test_examples_run_in_order(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    request.addfinalizer(lambda: MODELS.pop("one_sided", None))
    names = {"__name__": "__main__"}
    assert blocks(page)
    for language, text in blocks(page):
        if file := re.match(r"# (\w+\.(yaml|py))\n", text):
            Path(file[1]).write_text(text, encoding="utf-8")
        elif language == "yaml":
            Path("example.yaml").write_text(text, encoding="utf-8")
            load("example.yaml")
        elif language == "python":
            exec(text, names)
        elif language == "sh":
            for line in text.splitlines():
                run_command(line)


def test_docstring_examples_run():
    names = [module.name for module in pkgutil.walk_packages(fadesim.__path__, "fadesim.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in slugs


def test_the_models_page_names_every_model():
    text = (ROOT / "docs/models.md").read_text(encoding="utf-8")
    assert [name for name in MODELS if f"| `{name}` |" not in text] == []
