"""Every figure of a run, written as PNG and PDF."""

from collections.abc import Sequence
from pathlib import Path

from experiments.output.drawing.canvas import save
from experiments.output.drawing.curves import draw_page
from experiments.output.drawing.style import paper_style
from experiments.output.drawing.validity_map import draw_map
from experiments.output.pages import plan_pages, possible_page_names
from experiments.output.sweeps import MOST_MAPS, map_name
from experiments.output.validity import Validity
from experiments.result import Result


def write_figures(result: Result, validities: Sequence[Validity], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    _remove_earlier_figures(folder)
    with paper_style():
        for page in plan_pages(result):
            save(draw_page(result, page), folder, page.name)
        for validity in validities:
            save(draw_map(result, validity), folder, validity.sweep.name)


def _remove_earlier_figures(folder: Path) -> None:
    """Only by the names that we give, since users keep files of their own here."""
    for name in [*possible_page_names(), *map(map_name, range(1, MOST_MAPS + 1))]:
        for extension in ("png", "pdf"):
            (folder / f"{name}.{extension}").unlink(missing_ok=True)
