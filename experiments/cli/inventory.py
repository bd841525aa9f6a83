"""The catalogue and the bundled configs, in words."""

import dataclasses
from collections.abc import Iterable, Iterator
from pathlib import Path

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from experiments.catalogue import MODELS, Formula, Model
from experiments.config import bundled
from experiments.config.channels import SHARED_KEYS, parameters_of
from experiments.config.document import parse_file
from experiments.config.encoding import read_text
from experiments.config.errors import shown, unknown
from experiments.config.scalars import fold
from experiments.errors import InputError
from experiments.experiment import STATISTICS, Value

_NAME_WIDTH = 19


def describe(model_name: str | None) -> str:
    """Everything, or one model alone."""
    if model_name is not None and fold(model_name) not in MODELS:
        raise InputError(unknown("model", model_name, MODELS))
    console = Console()
    with console.capture() as capture:
        for part in _parts(model_name):
            console.print(part)
    return "\n".join(map(str.rstrip, capture.get().splitlines())).rstrip()


def _parts(model_name: str | None) -> Iterator[RenderableType]:
    for model in MODELS.values() if model_name is None else [MODELS[fold(model_name)]]:
        yield Text.assemble((model.name, "bold"), f": {model.summary}")
        yield _rows(_parameters(model), bottom=0)
        yield Text("  Formulas:")
        yield _rows(((name, _formula(each)) for name, each in model.formulas.items()), indent=4)
    yield Text("Every model also takes", style="bold")
    yield _rows(SHARED_KEYS.items())
    if model_name is None:
        yield Text.assemble(("Bundled configs", "bold"), ": fadesim run NAME")
        yield _rows((name, _title(path)) for name, path in bundled().items())


def _parameters(model: Model) -> Iterator[tuple[str, str]]:
    rules = model.process.rules()
    defaults = parameters_of(model.process).items()
    for name, default in sorted(defaults, key=lambda item: isinstance(item[1], Value | int)):
        if default is dataclasses.MISSING:
            yield name, f"{rules[name]} (required)"
        else:
            yield name, rules[name] + ("" if default is None else f" (default {shown(default)})")


def _formula(formula: Formula) -> str:
    claim = f"; for {formula.claim}" if formula.claim else ""
    partial = len(formula.statistics) < len(STATISTICS)
    only = f"; gives only {', '.join(formula.statistics)}" if partial else ""
    return f"{formula.summary}{claim}{only}"


def _title(path: Path) -> str:
    title = parse_file(read_text(path), str(path)).child("title")
    return str(title.value) if title else ""


def _rows(rows: Iterable[tuple[str, str]], indent: int = 2, bottom: int = 1) -> Padding:
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True, min_width=_NAME_WIDTH - indent)
    table.add_column(overflow="fold")
    for name, words in rows:
        table.add_row(Text(name), Text(words))
    return Padding(table, (0, 0, bottom, indent), expand=False)
