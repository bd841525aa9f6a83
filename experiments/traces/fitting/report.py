"""A fit's self-contained page, and its figures: the best fits laid over the recording."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.catalogue import MODELS
from experiments.drawing.axes import Limits, level_limits, linear_axis, log_axis
from experiments.drawing.canvas import Entry, heading, save, stacked_panels
from experiments.drawing.labels import Label
from experiments.drawing.style import COLOURS, DASHES, INK, paper_style
from experiments.drawing.templating import Templates, load_pictures
from experiments.experiment import LEVEL_LABELS, STATISTIC_NAMES, Doubles, Mask
from experiments.text import one_line
from experiments.traces.fitting.motion import UsableCounts
from experiments.traces.fitting.results import Fit, Fitting
from experiments.traces.fitting.survey import T_95, Survey
from experiments.traces.fitting.wording import legend, quantities
from experiments.traces.measuring.counting import Estimates
from experiments.traces.reading.values import NEPERS_PER_DB
from fadesim import __version__

_TITLES = {
    "pdf": "Probability density",
    **{str(key): name for key, name in STATISTIC_NAMES.items()},
}
_AXIS_LABELS = {
    "pdf": "Density of the level (1/dB)",
    "cdf": "Share of samples below",
    "lcr": "LCR (1/{unit})",
    "afd": "AFD ({unit})",
}
# Set by eye: more lines than these cannot be told apart where they all fit.
_MOST_FITS = 3
_POINTS = 120
_MARKER: dict[str, Any] = {"marker": "o", "markersize": 3, "color": INK, "linestyle": "none"}
_BAND = "#dcdcdc"
_RATIO_REACH = (1.1, 5.0)


class Measured(NamedTuple):
    levels_db: Doubles
    values: Doubles
    spread: Doubles
    """The factor by which the 95% interval reaches above and below each value."""
    used: Mask


def measured(fitted_to: Survey, statistic: str) -> Measured:
    if statistic in ("pdf", "cdf"):
        return _distribution(fitted_to, statistic)
    survey = fitted_to.with_tails or fitted_to
    below, rate = np.cumsum(survey.occupancy, axis=1)[:, :-1], survey.sample_rate
    found = Estimates.of(survey.occupancy.sum(1), survey.steps, survey.crossings, below)
    estimate, scale = (found.lcr, rate) if statistic == "lcr" else (found.afd, 1 / rate)
    used = np.isin(survey.levels, fitted_to.levels[UsableCounts(fitted_to).used])
    seen = estimate.value > 0
    errors = estimate.standard_error[seen] / estimate.value[seen]
    if statistic == "afd":
        # A single fade shows no spread, and is no more certain for that.
        errors = np.maximum(errors, 1 / survey.crossings.sum(0)[seen])
    values = (estimate.value * scale)[seen]
    return Measured(survey.levels_db[seen], values, np.exp(T_95 * errors), used[seen])


def _distribution(fitted_to: Survey, statistic: str) -> Measured:
    """The pdf is that of the level in dB, which shows both tails."""
    # Bins of one or two samples would show only noise.
    is_coarse = fitted_to.values and statistic == "pdf"
    survey = fitted_to if is_coarse else fitted_to.with_tails or fitted_to
    levels, shares = survey.levels_db, survey.shares
    noise, used = survey.noise * np.sqrt(shares), np.isin(survey.levels, fitted_to.as_fitted.levels)
    if statistic == "pdf":
        shares, noise, widths = shares[1:-1], noise[:, 1:-1], np.diff(levels)
        levels, used = (levels[1:] + levels[:-1]) / 2, used[1:] & used[:-1]
    else:
        shares, noise = np.cumsum(shares)[:-1], np.cumsum(noise, axis=1)[:, :-1]
        widths = np.ones(levels.size)
    variances = np.maximum(np.sum(noise**2, 0), shares * (1 - shares) / survey.samples)
    spread = np.exp(T_95 * np.sqrt(variances) / shares)
    return Measured(levels, shares / widths, spread, used)


def fitted(fit: Fit, statistic: str, levels_db: Doubles, rms_db: float) -> Doubles:
    model = MODELS[fit.model]
    law = model.law_with(fit.parameters)
    rho = np.exp((levels_db + rms_db - fit.rms_db) * NEPERS_PER_DB)
    if statistic == "pdf":
        return np.asarray(law.pdf(rho) * rho * NEPERS_PER_DB)
    if statistic == "cdf":
        return law.cdf(rho)
    assert fit.doppler_hz
    assert fit.formula
    lcr = fit.doppler_hz * model.formulas[fit.formula].statistics["lcr"](rho, law)
    if statistic == "lcr":
        return lcr
    return law.cdf(rho) / np.where(lcr > 1e-300, lcr, np.nan)


def write_figures(
    fitting: Fitting, survey: Survey, figures: Sequence[str], name: str, folder: Path
) -> None:
    with paper_style():
        for statistic in figures:
            save(draw(fitting, survey, statistic, name), folder, statistic)


def draw(fitting: Fitting, survey: Survey, statistic: str, name: str) -> Figure:
    data, fits = measured(survey, statistic), fitting.fits[:_MOST_FITS]
    span = level_limits(list((survey.with_tails or survey).levels_db))
    styles: list[dict[str, Any]] = [
        {"color": COLOURS[rank], "dashes": DASHES[rank] or (None, None), "zorder": 2 + rank / 10}
        for rank in range(len(fits))
    ]
    kinds = [(data.used, INK, "measured, 95% interval"), (~data.used, "white", "not fitted to")]
    kinds = [kind for kind in kinds if kind[0].any()]
    legends = [
        heading(name),
        [Entry(Line2D([], [], mfc=face, **_MARKER), Label(words)) for _, face, words in kinds],
        [Entry(Line2D([], [], **s), Label(f.model)) for f, s in zip(fits, styles, strict=True)],
    ]
    figure, (main, lower) = stacked_panels(legends, [1.9, 0.85])
    grid, ratios = np.linspace(*span, _POINTS), []
    for fit, style in zip(fits, styles, strict=True):
        main.plot(grid, _drawable(fitted(fit, statistic, grid, fitting.rms_db)), **style)
        ratios.append(fitted(fit, statistic, data.levels_db, fitting.rms_db) / data.values)
        lower.plot(data.levels_db, _drawable(ratios[-1]), **style)
    low, high = data.values / data.spread, data.values * data.spread
    high = np.minimum(high, 1) if statistic == "cdf" else high
    main.vlines(data.levels_db, low, high, color=INK, linewidth=0.5, zorder=3)
    for chosen, face, _ in kinds:
        main.plot(data.levels_db[chosen], data.values[chosen], mfc=face, zorder=4, **_MARKER)
    linear_axis(main, "x", span, 8, "")
    label = _AXIS_LABELS[statistic].format(unit=survey.axis.unit)
    log_axis(main, "y", (data.values.min() / 2.5, data.values.max() * 2.5), 7, label)
    _frame_ratios(lower, data, ratios[0], span)
    return figure


def _frame_ratios(axes: Axes, data: Measured, best: Doubles, span: Limits) -> None:
    axes.fill_between(data.levels_db, 1 / data.spread, data.spread, color=_BAND, linewidth=0)
    axes.axhline(1, color=INK, linewidth=0.5)
    departures = np.abs(np.log(_drawable(np.append(best[data.used], data.spread[data.used]))))
    reach = float(np.clip(np.exp(1.15 * np.nanmax(departures, initial=0)), *_RATIO_REACH))
    linear_axis(axes, "x", span, 8, LEVEL_LABELS["rms"])
    log_axis(axes, "y", (1 / reach, reach), 5, "Fit / measured")


def _drawable(values: Doubles) -> Doubles:
    return np.clip(values, 1e-100, 1e100)


def write_report(
    path: Path, fitting: Fitting, survey: Survey, figures: Sequence[str], name: str, config: str
) -> None:
    write_figures(fitting, survey, figures, name, path.parent)
    titles = _TITLES | {"afd": f"Average fade {survey.axis.extent}"}
    Templates("experiments.traces.fitting").write(
        "fit.html",
        path,
        title=f"Fits to {one_line(name)}",
        fitting=fitting,
        quantities=quantities,
        legend=list(legend(fitting)),
        pictures=load_pictures(path.parent, {each: titles[each] for each in figures}),
        config=config,
        version=__version__,
    )
