"""`experiments.fit`."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from experiments import scalars
from experiments.drawing import collector_paused
from experiments.errors import InputError, RunError, broken
from experiments.text import listed, printable
from experiments.traces.fitting.candidates import Candidate, choose
from experiments.traces.fitting.config_file import config_text
from experiments.traces.fitting.motion import UsableCounts
from experiments.traces.fitting.procedure import doubts_about, fit_model
from experiments.traces.fitting.results import Fit, Fitting
from experiments.traces.fitting.survey import NO_RUNS, NO_TIMES, Survey, take_survey
from experiments.traces.fitting.wording import is_set_back, notes, on_fits, on_recording
from experiments.traces.folder import PathLike, ResultFolder, progress_bar
from experiments.traces.reading import Reading, open_envelope
from experiments.traces.reading.axes import DISTANCE, ORDER
from experiments.traces.reading.options import blaming

REPORT, CONFIG = "report.html", "config.yaml"
_FILES = (REPORT, CONFIG, "fit.json")
_FIGURES, _FIGURES_WITHOUT_LCR = ("pdf", "lcr", "afd"), ("pdf", "cdf")

_WIDEST_HYSTERESIS_DB = 300  # Far beyond any receiver, and well within a double.

_log = logging.getLogger(__name__)


def fit(
    path: PathLike,
    models: str | Iterable[str] | None = None,
    *,
    formula: str = "exact",
    fix: Mapping[str, Any] | None = None,
    free: str | None = None,
    hysteresis_db: float = 0,
    out: PathLike | None = None,
    overwrite: bool = False,
    progress: bool = False,
    **reading: Any,
) -> Fitting:
    """Fit `models`, or every model that is not a combiner, to the recording at `path`; rank them.

    The shapes come from the amplitude distribution, and then the Doppler frequency from the LCR
    that `formula` gives. `fix` maps channel keys to values that are known, such as
    `{"doppler_ratio": 0.1}`. `free` is `doppler_ratio` or `slope_correlation`, to fit that too.
    `out` is a folder for `fit.json`, a report and a config; files of the same names are replaced
    only with `overwrite`. `progress` shows a bar on a terminal. `hysteresis_db` and the keywords
    in `reading` are as in `measure`.

    A recording with no times, under 128 samples or no fade that ends has its distribution fitted
    alone. `doppler_hz`, `formula` and `lcr_error` are then None, and `free` and `formula` refused.

    Warnings are logged and kept in the result. Raises `InputError`.

    >>> best = fit("walk.csv", ["rice", "nakagami"], column="rssi").best  # doctest: +SKIP
    >>> best.model, best.parameters, best.doppler_hz, best.intervals  # doctest: +SKIP
    """
    options = Reading(**reading)
    candidates, warnings = choose(models, formula, fix or {}, free)
    hysteresis_db = _read_hysteresis(hysteresis_db)
    if out is not None:
        # Reading can take minutes, so what is known of the folder is checked first.
        ResultFolder(out, path, ["pdf"], _FILES, overwrite=overwrite)
    with open_envelope(path, options, needs_times=False, hysteresis_db=hysteresis_db) as envelope:
        survey = take_survey(envelope, hysteresis_db)
    crossings = None if survey.why_no_lcr else UsableCounts(survey)
    if not crossings:
        warnings += _without_lcr(survey, candidates, options, hysteresis_db, envelope.name)
    if survey.axis is DISTANCE and candidates[0].doppler_hz:
        candidates, on_speed = _per_metre(candidates, envelope.name)
        warnings += on_speed
    folder, figures = None, _FIGURES if crossings else _FIGURES_WITHOUT_LCR
    if out is not None:
        folder = ResultFolder(out, path, figures, _FILES, overwrite=overwrite)
        warnings += _on_other_figures(Path(out).expanduser(), figures)
    doubts = doubts_about(survey, crossings)
    with progress_bar(progress) as bar:
        watched = bar.track(candidates, description="Fitting")
        fits = _ranked([fit_model(each, survey, crossings, doubts) for each in watched])
    fitting = Fitting(
        fits=fits,
        samples=envelope.samples,
        independent_samples=survey.independent_samples,
        axis_unit=survey.axis.unit,
        sample_rate=None if survey.axis is ORDER else envelope.sample_rate,
        rms_db=envelope.rms_db,
        notes=(*envelope.notes, *notes(survey, crossings)),
        warnings=(
            *warnings,
            *envelope.warnings,
            *on_recording(survey, crossings),
            *on_fits(fits, candidates),
        ),
    )
    if folder:
        config = config_text(fitting.best, survey, envelope.name)
        facts = asdict(fitting)
        with collector_paused(), folder.writing(options, hysteresis_db, facts, RunError) as staging:
            # Matplotlib is slow to import, and a fit from Python may draw nothing.
            from experiments.traces.fitting.report import write_report

            (staging / CONFIG).write_bytes(config.encode())
            write_report(staging / REPORT, fitting, survey, figures, envelope.name, config)
    for warning in fitting.warnings:
        _log.warning("%s", warning)
    return fitting


def _read_hysteresis(given: float) -> float:
    with blaming("hysteresis_db"):
        width = float(scalars.number(str(given)))
        if not 0 <= width <= _WIDEST_HYSTERESIS_DB:
            raise broken(f"must be from 0 to {_WIDEST_HYSTERESIS_DB}", given)
    return width


def _without_lcr(
    survey: Survey,
    candidates: Sequence[Candidate],
    options: Reading,
    hysteresis_db: float,
    name: str,
) -> Iterator[str]:
    """Say why only the distribution is fitted, and refuse what asks for more."""
    remedies = {NO_TIMES: "" if options.time_column else "give --sample-rate or --time-column"}
    remedies[NO_RUNS] = "" if options.max_gap else "see --max-gap"
    why, remedy = survey.why_no_lcr, remedies.get(survey.why_no_lcr or "")
    needs_lcr = {
        "--free": any(each.free for each in candidates),
        "--formula": any(each.formula.name != "exact" for each in candidates),
    }
    if given := [option for option, is_given in needs_lcr.items() if is_given]:
        raise InputError(
            f"{printable(name)}: {why}, and so has no LCR for {listed(given)}. Leave "
            f"{'them' if len(given) > 1 else 'it'} out to fit the distribution alone"
            + (f", or {remedy}" if remedy else "")
        )
    yield (
        f"Only the distribution is fitted, and no Doppler frequency, since the recording {why}"
        + (f". For the LCR too, {remedy}" if remedy else "")
    )
    if hysteresis_db:
        yield "--hysteresis-db has no effect on the distribution"


def _per_metre(candidates: Sequence[Candidate], name: str) -> tuple[list[Candidate], list[str]]:
    """With the Doppler frequency that was fixed turned into that at 1 m/s."""
    doppler_hz, speed = candidates[0].doppler_hz, candidates[0].speed_mps
    if not (doppler_hz and speed):
        raise InputError(
            f"--fix: {printable(name)} is along a distance, where a frequency in Hz says nothing "
            "without the speed. In place of doppler_hz, fix carrier_hz=F and speed_mps=1"
        )
    warning = (
        f"Along a distance only the carrier matters, so doppler_hz is given at 1 m/s, and not at "
        f"the {speed:g} m/s of --fix"
    )
    per_metre = [replace(each, doppler_hz=doppler_hz / speed) for each in candidates]
    return per_metre, [warning] * (speed != 1)


def _on_other_figures(folder: Path, figures: Sequence[str]) -> Iterator[str]:
    others = (f"{name}.png" for name in (*_FIGURES, *_FIGURES_WITHOUT_LCR) if name not in figures)
    if found := [name for name in others if (folder / name).exists()]:
        yield f"Left in the folder, and no part of this fit: {listed(found)}"


def _ranked(fits: list[Fit]) -> tuple[Fit, ...]:
    """By score, except that the models which were tested and not rejected come first."""
    lowest = min(each.score for each in fits)
    fits = sorted(fits, key=lambda each: (is_set_back(each), each.score))
    return tuple(replace(each, score=each.score - lowest) for each in fits)
