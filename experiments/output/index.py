"""One page over many runs."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from experiments.output import gallery, verdicts
from experiments.output.labels import run_title
from experiments.output.templating import write_page
from experiments.result import Result


@dataclass(frozen=True)
class _Section:
    result: Result
    title: str
    link: str
    tallies: list[verdicts.Tally]
    failures: list[verdicts.Finding]
    pictures: list[gallery.Picture]


def write_index(results: Sequence[Result], path: str | Path, title: str) -> Path:
    """Write the verdicts and figures of runs whose reports exist, with a link to each report."""
    page = Path(path)
    sections = [
        _Section(
            result,
            run_title(result.experiment),
            _link(result.report, page.parent),
            verdicts.tallies(result),
            verdicts.unmet_expectations(result),
            gallery.curve_pictures(result) + gallery.map_pictures(result),
        )
        for result in results
    ]
    write_page("index.html", page, title=title, sections=sections)
    return page


def _link(target: Path, folder: Path) -> str:
    """A relative link, which still works after the folders are moved together."""
    try:
        relative = os.path.relpath(target.resolve(), folder.resolve())
    except ValueError:  # Windows has no relative path between two drives.
        return target.resolve().as_uri()
    return quote(os.fsencode(Path(relative).as_posix()))
