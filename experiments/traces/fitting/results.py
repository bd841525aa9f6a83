"""What `fit` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from experiments.experiment import Verdict


@dataclass(frozen=True, kw_only=True)
class Fit:
    """One `model` of the catalogue, fitted: its `parameters`, `doppler_hz` and `rms_db`."""

    model: str
    parameters: Mapping[str, Any]
    """Those fitted and those fixed, as the model's classes and a config take them."""
    doppler_hz: float | None
    """None if there was no LCR to fit it to. Along a distance it is that at 1 m/s."""
    rms_db: float
    """The model's rms, in the recording's own dB."""
    intervals: Mapping[str, tuple[float, float] | None]
    """95% intervals of all that was fitted; None where the data gives none."""
    undetermined: tuple[str, ...]
    """Those of `intervals` that the data cannot pin down."""
    formula: str | None
    """The one that gave the LCR, if that was fitted."""
    score: float
    """The information criterion less the lowest. Under 6 is no clear difference.

    That of a fit which disagrees includes the misfit of its LCR.
    """
    verdict: Verdict
    """`disagrees` if the recording rejects it; `inconclusive` if it could confirm no model."""
    covers: tuple[str, ...]
    """What the verdict is about: `distribution`, and `lcr` unless there was none to fit."""
    reasons: tuple[str, ...]
    """Why the verdict is not `agrees`."""
    cdf_error: float
    """The largest difference between the fitted and the measured CDF."""
    lcr_error: float | None
    """The mean relative error of the LCR over the crossings that were used, if any."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Fitting:
    """Every model that was fitted to one recording of `samples` valid samples."""

    fits: tuple[Fit, ...] = field(repr=False)
    """Best first."""
    samples: int
    independent_samples: float
    """How many uncorrelated samples would say as much about the shape."""
    axis_unit: str
    """What the samples lie along: `s`, `m`, or `samples` if only their order is known."""
    sample_rate: float | None
    """In Hz, or per metre along a distance. None if the recording has neither."""
    rms_db: float
    """The recording's, in its own dB."""
    notes: tuple[str, ...] = field(repr=False)
    """What was read, dropped and used."""
    warnings: tuple[str, ...]
    """Reasons to doubt the fits."""

    @property
    def best(self) -> Fit:
        """The first of `fits`, even if it disagrees."""
        return self.fits[0]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each fit, with a column for each parameter that any has."""
        facts = ("model", "score", "verdict", "cdf_error", "lcr_error", "doppler_hz", "rms_db")
        return pd.DataFrame(
            {**{fact: getattr(fit, fact) for fact in facts}, **fit.parameters} for fit in self.fits
        )
