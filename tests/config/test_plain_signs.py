"""Piped output in an encoding that lacks our signs."""

import ast
import io
import re
import sys
import unicodedata
from pathlib import Path

import pytest

from experiments import text
from experiments.catalogue import MODELS
from experiments.cli import main
from experiments.cli.app import app
from experiments.config import bundled
from fadesim.spectra import SHAPES

ROOT = Path(__file__).parents[2]
ENCODINGS = ["cp1252", "ascii", "cp437", "cp932"]


@pytest.fixture
def piped(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def piped(encoding, *words):
        stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
            patch.setattr(sys, "argv", ["fadesim", *words])
            patch.setattr(sys, "stdout", stream)
            patch.setattr(sys, "stderr", stream)
            main()
        return stream.buffer.getvalue().decode(encoding)

    return piped


def strings_of(file):
    """Less docstrings and patterns, which are not printed; but a command's docstring is."""
    nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
    unprinted = {x.value for x in nodes if isinstance(x, ast.Expr) and file.parent.name != "cli"}
    for node in nodes:
        if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("re."):
            unprinted |= {each for pattern in node.args[:1] for each in ast.walk(pattern)}
    constants = (x.value for x in nodes if isinstance(x, ast.Constant) and x not in unprinted)
    return [each for each in constants if isinstance(each, str)]


def test_every_sign_that_we_write_has_a_plain_form():
    """Add a new one to `_PLAIN_SIGNS`. Blanks, and words of other scripts, are only ever read."""
    packages = (ROOT / name for name in ("fadesim", "analytic", "experiments"))
    files = [x for each in packages for x in each.rglob("*.py") if not x.read_bytes().isascii()]
    written = [each for file in files for each in strings_of(file)]
    written += [path.read_text("utf-8") for path in bundled().values()]
    written += [(shape.__doc__ or "").partition("\n")[0] for shape in SHAPES.values()]
    left = {char for char in text.plainly(" ".join(written)) if not char.isascii()} - {"\ufffd"}
    kinds = {char: unicodedata.category(char) for char in left}
    signs = {x for x, kind in kinds.items() if kind[0] in "SPNM" or kind == "Lm"}
    assert signs | {x for x in left if "GREEK" in unicodedata.name(x, "")} == set()


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_no_help_or_error_has_an_escape(encoding, piped):
    printed = [piped(encoding, each.name, "--help") for each in app.registered_commands]
    printed += [piped(encoding, "list", "nakagami_ig"), piped(encoding, "eval", "nakagami")]
    assert not re.search(r"\\[ux]", "".join(printed))
    assert f"a number {'≥' if encoding == 'cp437' else '>='} 0.5" in printed[-1]


def test_the_list_keeps_its_columns(piped):
    lines = piped("ascii", "list").splitlines()
    assert not [line for line in lines if "\\" in line or len(line) > 80]
    assert "kappa_mu_composite: kappa-mu x kappa-mu" in lines
    assert len(lines) > 10 * len(MODELS)


@pytest.mark.parametrize(
    ("sentence", "plain"),
    [
        ("near 1/√(2π), or √2", "near 1/sqrt(2pi), or sqrt(2)"),
        ("mρ² ≪ ms − 1", "m rho^2 << ms - 1"),
        ("κ-µ × κ-µ", "kappa-mu × kappa-mu"),
        ("light, β = 0", "light, beta = 0"),
        ("Größe 5 µs", "Größe 5 µs"),
        ("runs/κ/report.html", r"runs/\u03ba/report.html"),
        ("ΑΒΓ 信", r"\u0391\u0392\u0393 \u4fe1"),
    ],
)
def test_only_what_cannot_be_encoded_changes(sentence, plain):
    assert text.encodable(sentence, "cp1252") == plain


def test_a_users_words_are_not_turned_into_others(piped):
    assert r"unknown key '\u03ba' for kappa_mu. Did you mean 'kappa'?" in piped(
        "cp1252", "eval", "kappa_mu", "κ=1"
    )
    assert r"\u03c3\u2265" in piped("ascii", "generate", "--σ≥")
    system = "{model: system, sources: {x: rayleigh}, value: 'x ≥ 1'}"
    Path("a.yaml").write_text(f"levels: [1]\nchannel: {system}", "utf-8")
    assert r"x \u2265 1" in piped("ascii", "durations", "a.yaml")
