"""A fit's self-contained HTML page, with its figures beside it."""

from pathlib import Path

from experiments.fitting.figures import TITLES, write_figures
from experiments.fitting.results import Fitting
from experiments.fitting.survey import Survey
from experiments.fitting.wording import quantities
from experiments.output.gallery import Picture
from experiments.output.templating import write_page
from experiments.output.text import one_line
from fadesim import __version__


def write_report(path: Path, fitting: Fitting, survey: Survey, name: str, config: str) -> None:
    write_figures(fitting, survey, name, path.parent)
    write_page(
        "fit.html",
        path,
        title=f"Fits to {one_line(name)}",
        fitting=fitting,
        quantities=quantities,
        pictures=[
            Picture(statistic, title, path.with_name(f"{statistic}.png").read_bytes())
            for statistic, title in TITLES.items()
        ],
        config=config,
        version=__version__,
    )
