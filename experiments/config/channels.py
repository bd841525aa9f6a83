"""One channel's keys, checked by the model that they name."""

import dataclasses
import logging
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

import numpy as np
from scipy.constants import speed_of_light

import analytic
import fadesim
from experiments.catalogue import MODELS, Model
from experiments.catalogue.entries import Levels
from experiments.config import scalars
from experiments.config.errors import Problem, broken, did_you_mean, shown
from experiments.config.limits import HIGHEST_LEVEL_DB, LOWEST_LEVEL_DB
from experiments.experiment import Case, LevelAxis, Value

SHARED_KEYS = {
    "doppler_hz": "the multipath Doppler frequency; LCR is then in 1/s and AFD in s",
    "speed_mps": "with carrier_hz, in place of doppler_hz",
    "carrier_hz": "with speed_mps, in place of doppler_hz",
    "mean_snr_db": "where the rms lies on level_axis: snr",
    "power_db": "a gain, seen on level_axis: absolute",
}
"""The keys that every model takes beside its own parameters."""

_AXIS_KEYS: Mapping[str, LevelAxis] = {"mean_snr_db": "snr", "power_db": "absolute"}
_DOPPLER_KEYS = ("doppler_hz", "speed_mps", "carrier_hz")

T = TypeVar("T")
_log = logging.getLogger(__name__)


@cache
def parameters_of(process: type[fadesim.Channel]) -> dict[str, Any]:
    """Each parameter's default: MISSING if it is required, None if it may be left out."""
    return {field.name: field.default for field in dataclasses.fields(process) if field.init}


def keys_of(models: Iterable[str]) -> list[str]:
    """The channel keys that at least one of `models` takes."""
    own = dict.fromkeys(key for name in models for key in parameters_of(MODELS[name].process))
    return ["model", *own, *SHARED_KEYS]


def read_value(key: str, value: object) -> Value:
    """A channel key's value as a name or a number. Its range is the model's to check."""
    if key == "model":
        return scalars.choice(value, MODELS, "model")
    if any(isinstance(parameters_of(model.process).get(key), str) for model in MODELS.values()):
        return scalars.name(value)
    return float(scalars.positive(value) if key in _DOPPLER_KEYS else scalars.number(value))


def build_case(
    channel: Mapping[str, Value], levels_db: Sequence[float], axis: LevelAxis, *, simulate: bool
) -> Case:
    """The case of one channel. A `Problem` has for its path the channel's key, or `levels_db`."""
    model = MODELS[str(channel["model"])]
    parameters = _parameters(model, channel)
    try:
        law = model.law(**parameters)
        process = model.process(**parameters) if simulate else None
    except (fadesim.ParameterError, analytic.ParameterError) as error:
        raise _refused(error) from None
    rms_db = _rms_db(channel, axis, law.rms)
    _check_span(levels_db, rms_db)
    if process is not None:
        try:
            process.check_levels(np.array(levels_db) - rms_db)
        except fadesim.ParameterError as error:
            raise Problem(_refused(error).rule, ("levels_db",)) from None
    return Case(
        number=1,
        model=model.name,
        parameters=parameters,
        doppler_hz=_doppler_hz(channel),
        rms_db=rms_db,
        simulate=simulate,
    )


def compute(function: Callable[[Levels, Any], T], case: Case, rho: Levels) -> T:
    """One statistic of a formula, which may refuse parameters that its law allows."""
    parameters: Mapping[str, Any] = case.parameters
    try:
        return function(rho, MODELS[case.model].law(**parameters))
    except analytic.ParameterError as error:
        raise _refused(error) from None
    except OverflowError:
        rule = f"the formulas of {case.model} overflow at these parameters"
        raise Problem(rule, ("model",)) from None


def warn_of_idle_keys(keys: Collection[str], axis: LevelAxis) -> None:
    for key, needed in _AXIS_KEYS.items():
        if key in keys and axis != needed:
            _log.warning("%s changes nothing unless the level axis is %s", key, needed)


def _refused(error: fadesim.ParameterError | analytic.ParameterError) -> Problem:
    """The error of a law or of a process, which is only built once its law has been."""
    rule = error.rule
    if isinstance(error, fadesim.ParameterError):
        rule = f"to be simulated, must be {rule}"
    if error.value is None:
        return Problem(f"{error.name} {rule}" if rule.startswith("or ") else rule, (error.name,))
    choices = rule.partition("one of ")[2]
    hint = did_you_mean(str(error.value), choices.split(", ")) if choices else ""
    return Problem(f"{rule}, got {shown(error.value)}{hint and f'.{hint}'}", (error.name,))


def _parameters(model: Model, channel: Mapping[str, Value]) -> dict[str, Any]:
    parameters = {
        key: channel.get(key, default) for key, default in parameters_of(model.process).items()
    }
    for key, value in parameters.items():
        if value is dataclasses.MISSING:
            raise Problem(f"is required by {model.name} ({model.process.rules()[key]})", (key,))
    return {key: value for key, value in parameters.items() if value is not None}


def _doppler_hz(channel: Mapping[str, Value]) -> float | None:
    doppler, speed, carrier = (float(channel.get(key, 0)) for key in _DOPPLER_KEYS)
    if not (speed or carrier):
        return doppler or None
    if doppler:
        raise Problem("give either doppler_hz or speed_mps and carrier_hz", ("doppler_hz",))
    if not carrier:
        raise Problem("needs carrier_hz beside it", ("speed_mps",))
    if not speed:
        raise Problem("needs speed_mps beside it", ("carrier_hz",))
    doppler = speed * carrier / float(speed_of_light)
    if speed >= speed_of_light or not 0 < doppler < math.inf:
        rule = "must be below the speed of light, and give a finite Doppler frequency above 0"
        raise broken(rule, speed, ("speed_mps",))
    return doppler


def _rms_db(channel: Mapping[str, Value], axis: LevelAxis, rms: float) -> float:
    if axis == "absolute":
        return 20 * math.log10(rms) + float(channel.get("power_db", 0))
    if axis == "rms":
        return 0.0
    if "mean_snr_db" not in channel:
        raise Problem("is required when the level axis is snr", ("mean_snr_db",))
    return float(channel["mean_snr_db"])


def _check_span(levels_db: Sequence[float], rms_db: float) -> None:
    for level in (min(levels_db), max(levels_db)):
        if not rms_db + LOWEST_LEVEL_DB <= level <= rms_db + HIGHEST_LEVEL_DB:
            rule = f"must lie from {LOWEST_LEVEL_DB} to +{HIGHEST_LEVEL_DB} dB of the rms"
            where = f" (which is at {rms_db:g} dB)" if rms_db else ""
            raise broken(rule + where, level, ("levels_db",))
