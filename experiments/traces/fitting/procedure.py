"""Cotton's two steps for one model, its shape and then its motion, and the verdict on them."""

import math

import numpy as np
from scipy import stats

from experiments.catalogue.entries import parameters_of
from experiments.traces.fitting.candidates import DOPPLER_RATIO, Candidate, choose
from experiments.traces.fitting.likelihood import Likelihood
from experiments.traces.fitting.misfit import Misfit, Point
from experiments.traces.fitting.motion import (
    Interval,
    UsableCounts,
    fit_motion,
    lcr_differs,
    lcr_distance,
    lcr_error,
)
from experiments.traces.fitting.order import LONG_MEMORY
from experiments.traces.fitting.profiles import Region, explore, local_minima
from experiments.traces.fitting.results import Fit
from experiments.traces.fitting.survey import BLOCKS, FALSE_ALARM, Survey

DISTRIBUTION_DIFFERS = "its amplitude distribution differs from the recording's"
LCR_DIFFERS = "its LCR differs from the recording's"
UNTESTABLE = "there are too few distinct values to test it"
LEAST_INDEPENDENT_SAMPLES = 200  # A judgement: it is about 7 for each of 30 bins.

_DB_PER_NEPER = 20 / math.log(10)
# Judgements of when an interval is too wide to be of use.
_WIDEST_FACTOR = 2.0
_WIDEST_CORRELATION = 0.5
_NEGLIGIBLE_RATIO = 0.1

# With enough samples any model fails, so relative errors up to this are let pass.
_SHARE_TOLERANCE = 0.01


def doubts_about(survey: Survey, crossings: UsableCounts | None) -> list[str]:
    """Why the recording can confirm no model."""
    is_few = survey.independent_samples < LEAST_INDEPENDENT_SAMPLES
    ideal = "well-sampled, stationary fading" if crossings else "stationary"
    doubts = {
        "the file may have been misread": survey.suspects_misreading,
        f"the recording is not {ideal}": bool(survey.doubts),
        "the sampling does not resolve the fades": crossings and not crossings.is_resolved,
        "there are too few independent samples": is_few,
        "sorting hides how far the samples are independent": survey.is_sorted,
        "receiver noise alone would look the same, with unrelated samples and Rayleigh's law": (
            not (crossings or is_few or survey.is_sorted) and _is_like_noise(survey)
        ),
    }
    return [reason for reason, holds in doubts.items() if holds]


def _is_like_noise(survey: Survey) -> bool:
    if not survey.is_white:
        return False
    (rayleigh,), _ = choose("rayleigh", "exact", {}, None)
    misfit = Misfit(rayleigh, survey)
    return not distribution_differs(misfit, local_minima(misfit)[0])


def fit_model(
    candidate: Candidate, survey: Survey, crossings: UsableCounts | None, doubts: list[str]
) -> Fit:
    """Without `crossings`, only the distribution. The `score` is not yet relative to the best."""
    misfit = binned = Misfit(candidate, survey)
    distinct = survey.shares.size
    if survey.values:
        misfit, distinct = Likelihood(candidate, survey, survey.values), survey.values.shares.size
    region = explore(misfit)
    best, independent = region.best, survey.independent_samples
    intervals, undetermined = _shape_intervals(candidate, region)
    faults = []
    if not survey.is_sorted and distribution_differs(binned, binned.at(best.position)):
        faults.append(DISTRIBUTION_DIFFERS)
    parameters = {**misfit.values(best), **candidate.fixed}
    doppler_hz, error, distance = candidate.doppler_hz, None, best.distance
    if crossings:
        motion = fit_motion(misfit, region, crossings)
        defaults = parameters_of(candidate.model.process)
        assumed = {key: defaults[key] for key in defaults if key == DOPPLER_RATIO}
        parameters = misfit.values(motion.point) | assumed | {**candidate.fixed} | motion.free_value
        doppler_hz, error = motion.doppler_hz, lcr_error(crossings, motion.lcr)
        for key, interval in motion.intervals.items():
            intervals[key] = interval if crossings.is_resolved else None
            undetermined += [key] * (not crossings.is_resolved or _is_wide(key, *interval))
        if crossings.is_resolved and lcr_differs(crossings, motion.lcr):
            faults.append(LCR_DIFFERS)
        # What is left of a fit that passes is noise. Of one that fails, it is how far off it is.
        if crossings.is_resolved and faults:
            distance += lcr_distance(crossings, motion.lcr)
    low, high = region.interval(-1)
    intervals["rms_db"] = survey.rms_db + _DB_PER_NEPER * low, survey.rms_db + _DB_PER_NEPER * high
    undetermined += ["rms_db"] * (high - low > math.log(_WIDEST_FACTOR))
    reasons = (*faults, *doubts, *[UNTESTABLE] * (distinct <= best.position.size + 2))
    shares = Misfit(candidate, survey.as_fitted).at(best.position).shares
    return Fit(
        model=candidate.model.name,
        parameters=parameters,
        doppler_hz=doppler_hz,
        rms_db=survey.rms_db + _DB_PER_NEPER * float(best.position[-1]),
        intervals=intervals,
        undetermined=tuple(undetermined),
        formula=candidate.formula.name if crossings else None,
        score=independent * distance + best.position.size * math.log(max(independent, 8)),
        verdict="disagrees" if faults else "inconclusive" if reasons else "agrees",
        covers=("distribution", "lcr") if crossings else ("distribution",),
        reasons=reasons,
        cdf_error=float(np.abs(np.cumsum(shares - survey.as_fitted.shares)).max()),
        lcr_error=error,
    )


def _shape_intervals(
    candidate: Candidate, region: Region
) -> tuple[dict[str, Interval | None], list[str]]:
    """Each shape's interval, and the names of those that are too wide to be of use."""
    intervals: dict[str, Interval | None] = {}
    wide = []
    for axis, shape in enumerate(candidate.shapes):
        low, high = map(shape.value, region.interval(axis))
        intervals[shape.key] = low, high
        wide += [shape.key] * shape.is_wide(low, high, _WIDEST_FACTOR)
    return intervals, wide


def _is_wide(key: str, low: float, high: float) -> bool:
    if key == "doppler_hz":
        return high > _WIDEST_FACTOR * low
    if key == DOPPLER_RATIO:
        return high > max(_WIDEST_FACTOR * low, _NEGLIGIBLE_RATIO)
    return high - low > _WIDEST_CORRELATION


def distribution_differs(misfit: Misfit, best: Point) -> bool:
    """A χ² test whose scale and degrees of freedom come from the blocks (Rao and Scott)."""
    survey = misfit.survey
    freedom = survey.shares.size - 1 - best.position.size
    if freedom < 1 or best.distance < _SHARE_TOLERANCE**2:
        return False
    noise = survey.noise - misfit.absorbed(best, survey.noise)
    variances = np.linalg.svd(noise, compute_uv=False) ** 2
    expected = max(LONG_MEMORY * variances.sum(), freedom / survey.samples)
    effective = max(variances.sum() ** 2 / max(np.sum(variances**2), 1e-300), 1)
    critical = stats.f.isf(FALSE_ALARM, effective, effective * (BLOCKS - 1))
    return bool(best.distance > critical * expected)
