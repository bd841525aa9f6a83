"""A run's figures, validity table and self-contained HTML report."""

import gc
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from experiments.output import gallery, verdicts
from experiments.output.formulas import formulas_used
from experiments.output.labels import LEVEL_LABELS, run_title
from experiments.output.pages import drawn_cases
from experiments.output.sweeps import MOST_MAPS, find_sweeps
from experiments.output.templating import write_page
from experiments.output.validity import THRESHOLDS, compute_validities
from experiments.output.validity_tables import validity_rows, write_validity_csv
from experiments.result import Result


def write_report(result: Result) -> Path:
    """Write `figures/`, `report.html` and, if f is swept, `validity.csv`; return the report."""
    experiment = result.experiment
    validities = compute_validities(find_sweeps(experiment), experiment.levels_db)
    mapped = validities[:MOST_MAPS]
    with _garbage_collection_paused():
        from experiments.output.drawing.files import write_figures

        write_figures(result, mapped, result.folder / gallery.FIGURES_FOLDER)
    write_validity_csv(validities, result.folder / "validity.csv")
    write_page(
        "report.html",
        result.report,
        title=run_title(experiment),
        result=result,
        experiment=experiment,
        tallies=verdicts.tallies(result),
        judgements=verdicts.simulated_judgements(result),
        reasons=verdicts.inconclusive_reasons(result),
        failures=verdicts.unmet_expectations(result),
        diagnosed=verdicts.diagnosed(result),
        runs={run.case.number: run for run in result.runs},
        formulas=formulas_used(experiment),
        pictures=gallery.curve_pictures(result),
        drawn=len(drawn_cases(result)),
        maps=zip(gallery.map_pictures(result), map(validity_rows, mapped), strict=True),
        sweeps=len(validities),
        mapped=len(mapped),
        thresholds=THRESHOLDS,
        level_label=LEVEL_LABELS[experiment.level_axis],
        config=_config_text(result),
        own_formulas=experiment.cases[0].own_formulas,
    )
    return result.report


def remove_report(folder: Path) -> None:
    """Remove what `write_report` writes, and nothing else."""
    gallery.remove_figures(folder / gallery.FIGURES_FOLDER)
    for name in ("report.html", "validity.csv"):
        (folder / name).unlink(missing_ok=True)


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """Loading Matplotlib and drawing make so many objects that scanning them adds a third."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _config_text(result: Result) -> str:
    """YAML that repeats the run: a key a line, with its value as JSON, which YAML reads."""
    config = {**result.experiment.config, "seed": result.seed}
    return "\n".join(
        f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in config.items()
    )
