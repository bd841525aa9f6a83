"""The config that simulates a fit, with a comment on whatever the recording did not give."""

import io
import math
from collections.abc import Iterator

from ruamel.yaml import YAML

from experiments.text import one_line
from experiments.traces.fitting.candidates import SLOPE_CORRELATION
from experiments.traces.fitting.results import Fit
from experiments.traces.fitting.survey import Survey
from experiments.traces.reading.axes import DISTANCE

# The range that every model can be simulated over.
_WIDEST_DB = (-40, 30)
_STEPS_DB = (1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
_LEAST_LEVELS = 10


def config_text(fit: Fit, survey: Survey, name: str) -> str:
    """A config that simulates `fit`. Its levels span those that the recording reaches."""
    channel = {"model": fit.model, **fit.parameters}
    channel.pop(SLOPE_CORRELATION, None)
    title = f"{fit.model} fitted to {'' if fit.formula else 'the distribution of '}{one_line(name)}"
    if fit.doppler_hz:
        channel["doppler_hz"] = fit.doppler_hz
        title += ", at 1 m/s" * (survey.axis is DISTANCE)
    ends = survey.as_fitted.levels_db[[0, -1]] + survey.rms_db - fit.rms_db
    config = {
        "title": title,
        "channel": channel,
        "levels_db": _levels(*map(float, ends.clip(*_WIDEST_DB))),
        "formulas": list(dict.fromkeys(["exact", fit.formula or "exact"])),
    }
    text = io.StringIO()
    text.writelines(f"# {line}\n" for line in _comments(fit, survey))
    YAML().dump(config, text)
    return text.getvalue()


def _comments(fit: Fit, survey: Survey) -> Iterator[str]:
    if not fit.formula:
        yield "Only the distribution was fitted. The LCR and AFD of a run are the model's own, and"
        yield "were not compared with the recording."
    if not fit.doppler_hz:
        yield "With no doppler_hz, they are in Doppler periods."
    elif survey.axis is DISTANCE:
        yield "The recording is along a distance, so doppler_hz is that at 1 m/s, and a run's"
        yield "seconds are metres. For another speed, multiply it by the speed in m/s."
    if correlation := fit.parameters.get(SLOPE_CORRELATION):
        yield f"The fit had slope_correlation {correlation:.4g}, which no process has."


def _levels(lowest: float, highest: float) -> dict[str, float]:
    fine_enough = (step for step in _STEPS_DB if highest - lowest >= _LEAST_LEVELS * step)
    step = next(fine_enough, _STEPS_DB[-1])
    start, stop = math.floor(lowest / step) * step, math.ceil(highest / step) * step
    return {"start": round(start, 2), "stop": round(stop, 2), "step": step}
