"""A fit in words: its numbers, the ranking, and how far it can be trusted."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from experiments.config.cases import notation
from experiments.text import counted, listed, percent_text
from experiments.traces.fitting.candidates import SLOPE_CORRELATION, Candidate
from experiments.traces.fitting.motion import UsableCounts
from experiments.traces.fitting.procedure import (
    DISTRIBUTION_DIFFERS,
    LCR_DIFFERS,
    LEAST_INDEPENDENT_SAMPLES,
    UNTESTABLE,
)
from experiments.traces.fitting.results import Fit, Fitting
from experiments.traces.fitting.survey import Survey
from experiments.traces.reading.axes import DISTANCE

_CLEAR_DIFFERENCE = 6.0  # In a Bayesian information criterion, that is odds of about 20 to 1.
_FAULTS = (DISTRIBUTION_DIFFERS, LCR_DIFFERS)


class Quantity(NamedTuple):
    key: str
    value: str
    interval: str
    is_undetermined: bool


def number_text(number: float) -> str:
    return f"{float(f'{number:.4g}') + 0.0:g}"


def interval_text(interval: tuple[float, float] | None) -> str:
    return " to ".join(map(number_text, interval)) if interval else "no interval"


def quantities(fit: Fit) -> Iterator[Quantity]:
    """The parameters, then the Doppler frequency, then the rms."""
    motion = {"doppler_hz": fit.doppler_hz} if fit.doppler_hz else {}
    for key, value in {**fit.parameters, **motion}.items():
        interval = interval_text(fit.intervals[key]) if key in fit.intervals else "fixed"
        yield Quantity(key, notation(value, number_text), interval, key in fit.undetermined)
    ends = " to ".join(f"{end:z.2f}" for end in fit.intervals["rms_db"] or ())
    yield Quantity("rms_db", f"{fit.rms_db:z.2f}", ends, "rms_db" in fit.undetermined)


def is_set_back(fit: Fit) -> bool:
    """Whether it ranks after those that were tested and not rejected, whatever its score."""
    return fit.verdict == "disagrees" or UNTESTABLE in fit.reasons


def legend(fitting: Fitting) -> Iterator[str]:
    """What a reader of the ranking could otherwise mistake."""
    if "lcr" not in fitting.best.covers:
        yield "The verdicts cover the distribution alone, not the LCR or the AFD"
    if fitting.axis_unit == DISTANCE.unit and fitting.best.doppler_hz:
        yield "doppler_hz is in cycles per metre, which is the Doppler frequency at 1 m/s"
    if any(later.score < earlier.score for earlier, later in pairwise(fitting.fits)):
        yield "A model that disagrees, or cannot be tested, comes last whatever its score"


def summary(fitting: Fitting) -> str:
    """The ranking, and the best fit in full."""
    return "\n".join(map(str.rstrip, _lines(fitting)))


def _lines(fitting: Fitting) -> Iterator[str]:
    yield f"{'model':<19} {'score':>7}  {'verdict':<12}  parameters (? is not pinned down)"
    for fit in fitting.fits:
        yield f"{fit.model:<19} {fit.score:>7.1f}  {fit.verdict:<12}  {_settings(fit)}"
    yield from legend(fitting)
    yield ""
    yield f"{fitting.best.model:<19} {'value':>10}  95% interval"
    for each in quantities(fitting.best):
        yield f"  {each.key:<17} {each.value:>10}  {each.interval}"


def _settings(fit: Fit) -> str:
    return " ".join(
        f"{each.key}={each.value}{'?' * each.is_undetermined}"
        for each in quantities(fit)
        if each.key in fit.intervals and each.key != "rms_db"
    )


def notes(survey: Survey, crossings: UsableCounts | None) -> Iterator[str]:
    source = f"from {survey.shares.size} bins of amplitude"
    if survey.values:
        source = (
            f"by maximum likelihood, from {counted(survey.values.shares.size, 'distinct value')}"
        )
    worth = f"worth about {float(f'{survey.independent_samples:.2g}'):,.0f} independent ones"
    if not crossings and survey.independent_samples > survey.samples - 1:
        worth = "taken as independent"
    yield f"Shapes: {source}; the samples are {worth}"
    if crossings:
        levels = survey.levels_db[crossings.used]
        total = counted(int(survey.crossings[:, crossings.used].sum()), "crossing")
        span = " to ".join(dict.fromkeys(f"{level:z.1f}" for level in levels[[0, -1]]))
        yield f"LCR: from {total} of {counted(levels.size, 'level')}, at {span} dB"


def on_recording(survey: Survey, crossings: UsableCounts | None) -> Iterator[str]:
    yield from survey.doubts
    if crossings and not crossings.is_resolved:
        yield (
            "At nearly every level, many fades last only a sample or two. The Doppler frequency "
            "then reflects the sample rate or the noise, and has no interval"
        )
    if survey.is_sorted:
        yield (
            "The values seem sorted, so no model is confirmed or rejected. If they were taken "
            "within a fade of each other, the intervals are too narrow: give them as recorded"
        )
    elif not crossings and survey.is_white:
        yield (
            "Neighbouring samples seem unrelated. If that is because a closely sampled trace was "
            "shuffled, the intervals are too narrow and the verdicts too strict"
        )
    is_slow = crossings or survey.independent_samples < survey.samples
    if is_slow and survey.independent_samples < LEAST_INDEPENDENT_SAMPLES:
        yield (
            f"The recording is too short for how slowly it changes: it is worth under "
            f"{LEAST_INDEPENDENT_SAMPLES} independent samples, too few to tell models apart or to "
            "trust the intervals"
        )


def on_fits(fits: Sequence[Fit], candidates: Sequence[Candidate]) -> Iterator[str]:
    best = fits[0]
    if best.verdict == "disagrees":
        yield _no_model_fits(best, len(fits)) + _hint(fits, candidates)
    if doubts := [reason for reason in best.reasons if reason not in _FAULTS]:
        yield f"This recording cannot confirm a model: {'; '.join(doubts)}"
    if best.undetermined:
        ranges = (f"{key} ({interval_text(best.intervals[key])})" for key in best.undetermined)
        yield f"The data cannot pin down {', '.join(ranges)} of {best.model}"
    rivals = [
        each.model
        for each in fits[1:]
        if each.verdict != "disagrees" and each.score < best.score + _CLEAR_DIFFERENCE
    ]
    if rivals and best.verdict != "disagrees":
        yield f"The data cannot tell {best.model} from {', '.join(rivals)}"
    if best.parameters.get(SLOPE_CORRELATION):
        yield (
            "No process has correlated slopes, so the config leaves slope_correlation out, and its "
            "simulated LCR will not be the fitted one"
        )


def _faults(fit: Fit) -> list[str]:
    return [reason for reason in fit.reasons if reason in _FAULTS]


def _no_model_fits(best: Fit, tried: int) -> str:
    subject = f"No model fits. The nearest is {best.model}" if tried > 1 else f"{best.model} fails"
    errors = f"the CDF is off by up to {best.cdf_error:.2g}"
    if best.lcr_error is not None:
        errors += f", and the LCR by {percent_text(round(best.lcr_error, 3))} on average"
    return f"{subject}: {'; '.join(_faults(best))} ({errors})"


def _hint(fits: Sequence[Fit], candidates: Sequence[Candidate]) -> str:
    """A model that fails only by its LCR need not be the nearest, and yet may be the right one."""
    in_shape = {each.model for each in fits if _faults(each) == [LCR_DIFFERS]}
    names = [c.model.name for c in candidates if c.model.name in in_shape and c.could_free_ratio]
    return f". Try --free doppler_ratio: only the LCR rejects {listed(names)}" if names else ""
