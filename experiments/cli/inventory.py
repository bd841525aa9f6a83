"""The catalogue and the bundled configs, in words."""

import dataclasses
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from experiments.catalogue import MODELS, Formula, Model, refuse_if_bundled
from experiments.catalogue.entries import SPECTRUM_KEYS, parameters_of
from experiments.catalogue.systems import SOURCES, SYSTEM
from experiments.config import bundled
from experiments.config.cases import notation
from experiments.config.channels import MAX_BRANCHES
from experiments.config.forms import SHARED_KEYS
from experiments.config.tree import parse_file
from experiments.encodings import read_text
from experiments.errors import InputError, Problem
from experiments.experiment import STATISTICS, Value
from experiments.text import encodable, fold, shown, unknown
from fadesim import Branch
from fadesim.graph.arrays import MOST_SOURCES
from fadesim.spectra import SHAPES

_NAME_WIDTH = 19
_OF_A_SYSTEM = {
    "sources": f"names, each with a model and its keys; up to {MOST_SOURCES} elements (required)",
    "parameters": "names, each with a number. They are swept and set by those names",
    "let": "names, each with an expression",
    "envelope": "an expression; or else",
    "power": "an expression; or else",
    "value": "an expression of any sign, which needs levels in place of levels_db",
}
_OF_A_SOURCE = {
    "count": "4 for a vector, [4, 2] for a matrix",
    "correlation": "a matrix; exponential or constant with coefficient; jakes or sinc with spacing",
    "row_correlation": "the same, between the rows of a matrix",
    "column_correlation": "the same, between its columns",
    "power_db": "a gain",
    "doppler_scale": "its Doppler frequency over the system's; 0 freezes it",
}


def describe(name: str | None) -> str:
    """Everything, or one model or spectrum alone."""
    if name is not None and fold(name) not in (known := [*MODELS, SYSTEM.name, *SHAPES, *SOURCES]):
        try:
            refuse_if_bundled(fold(name))
        except Problem as problem:
            raise InputError(problem.rule) from None
        raise InputError(unknown("model or spectrum", name, dict.fromkeys(known)))
    console = Console()
    with console.capture() as capture:
        for part in _everything() if name is None else _one(fold(name)):
            console.print(part)
    return "\n".join(map(str.rstrip, capture.get().splitlines())).rstrip()


def _everything() -> Iterator[RenderableType]:
    for model in MODELS.values():
        yield from _model(model)
    yield from _system()
    yield from _shared_keys(of_branches=True)
    yield Text.assemble(("Spectra", "bold"), ": a name, or a mapping such as {name: bell, ...}")
    for name in SHAPES:
        yield Padding(Group(*_spectrum(name)), (0, 0, 0, 2))
    yield Text.assemble(("\nBundled configs", "bold"), ": fadesim run NAME")
    yield _rows((name, _title(path)) for name, path in bundled().items())


def _one(name: str) -> Iterator[RenderableType]:
    if name in MODELS:
        yield from _model(MODELS[name])
        yield from _shared_keys(of_branches="of" in parameters_of(MODELS[name].process))
    elif name in SHAPES:
        yield from _spectrum(name)
    else:
        yield from _system()
        yield from _shared_keys(of_branches=False)


def _system() -> Iterator[RenderableType]:
    yield Text.assemble((SYSTEM.name, "bold"), f": {SYSTEM.summary}")
    yield _rows(_OF_A_SYSTEM.items(), bottom=0)
    yield Text("  A source is any other model, or:")
    yield _rows(((name, each.summary) for name, each in SOURCES.items()), indent=4, bottom=0)
    yield Text("  It also takes:")
    yield _rows(_OF_A_SOURCE.items(), indent=4, bottom=0)
    yield Text("  Formulas, each for the bundled system that names it:")
    yield _rows(((each.name, _formula(each)) for each in SYSTEM.published), indent=4)


def _model(model: Model) -> Iterator[RenderableType]:
    yield Text.assemble((model.name, "bold"), _as_printed(f": {model.summary}"))
    yield _rows(_parameters(model.process), bottom=0)
    yield Text("  Formulas:")
    yield _rows(((name, _formula(each)) for name, each in model.formulas.items()), indent=4)


def _spectrum(name: str) -> Iterator[RenderableType]:
    summary = (SHAPES[name].__doc__ or "").partition("\n")[0].rstrip(".")
    # A dataclass with no docstring has its signature for one.
    is_signature = summary.startswith(f"{SHAPES[name].__name__}(")
    yield Text.assemble((name, "bold"), "" if is_signature else _as_printed(f": {summary}"))
    if rows := list(_parameters(SHAPES[name])):
        yield _rows(rows, bottom=0)


def _shared_keys(*, of_branches: bool) -> Iterator[RenderableType]:
    yield Text("Every model also takes", style="bold")
    yield _rows(SHARED_KEYS.items())
    if of_branches:
        words = f" is any model, up to {MAX_BRANCHES} in all, and takes instead"
        yield Text.assemble(("A branch", "bold"), words)
        yield _rows(_parameters(Branch))


def _parameters(kind: type) -> Iterator[tuple[str, str]]:
    fields = [each for each in dataclasses.fields(kind) if "rule" in each.metadata]
    for field in sorted(fields, key=lambda each: isinstance(each.default, Value | int)):
        rule = "a spectrum" if field.name in SPECTRUM_KEYS else str(field.metadata["rule"])
        if field.default is dataclasses.MISSING:
            rule += " (required)"
        elif field.default is not None:
            rule += f" (default {notation(field.default, shown)})"
        yield field.name, rule


def _formula(formula: Formula) -> str:
    claim = f"; for {formula.claim}" if formula.claim else ""
    partial = len(formula.statistics) < len(STATISTICS)
    only = f"; gives only {', '.join(formula.statistics)}" if partial else ""
    return f"{formula.summary}{claim}{only}"


def _title(path: Path) -> str:
    title = parse_file(read_text(path), str(path)).children().get("title")
    return str(title.value) if title else ""


def _rows(rows: Iterable[tuple[str, str]], indent: int = 2, bottom: int = 1) -> Padding:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True, min_width=_NAME_WIDTH - indent)
    table.add_column(overflow="fold")
    for name, words in rows:
        table.add_row(Text(name), Text(_as_printed(words)))
    return Padding(table, (0, 0, bottom, indent), expand=False)


def _as_printed(words: str) -> str:
    """Lines are wrapped before they reach the stream, which may spell out a sign."""
    return encodable(words, sys.stdout.encoding or "utf-8")
