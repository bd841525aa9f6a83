"""One channel, checked by the models that it names."""

import dataclasses
import logging
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeVar

from scipy.constants import speed_of_light

import analytic
import fadesim
from analytic.parameters import db_per_neper
from experiments.catalogue import MODELS
from experiments.catalogue.building import law_of, process_of, with_branches, without_exact
from experiments.catalogue.entries import BRANCH_DEFAULTS, SPECTRUM_KEYS, Levels
from experiments.catalogue.own import current_additions
from experiments.catalogue.refusals import refusal
from experiments.catalogue.systems import CORRELATION_KEYS, SOURCE_KEYS, SOURCES, SYSTEM
from experiments.config.forms import (
    BRANCH,
    CHANNEL,
    CORRELATION,
    DOPPLER_KEYS,
    SOURCE,
    SPECTRUM,
    Family,
    known_models,
)
from experiments.config.levels import check_levels, rms_on_axis
from experiments.config.systems import system_keys
from experiments.errors import Problem, broken, within
from experiments.experiment import Case, LevelAxis
from fadesim.channels.further import ShadowSpread, warn_if_meant_in_db
from fadesim.montecarlo.view import View

# Far beyond real use, so that a slip of the hand is refused before any work is done.
MAX_BRANCHES = 64
_TO_SIMULATE = "to be simulated, "
_AXIS_KEYS: Mapping[str, LevelAxis] = {"mean_snr_db": "snr", "power_db": "absolute"}

T = TypeVar("T")
_log = logging.getLogger(__name__)


class NoFormula(Problem):
    """A formula has no value for this channel, though the channel is valid."""


def build_case(
    channel: Mapping[str, Any],
    levels: Sequence[float],
    axis: LevelAxis,
    *,
    simulate: bool,
    in_db: bool = True,
) -> Case:
    """The case of one channel. With no `levels`, it serves only to make a trace.

    The path of a `Problem` is an address in the channel, or `levels_db`, `levels` or `level_axis`.
    """
    model = known_models()[channel["model"]]
    if "power_db" in channel and "power_db" in model.fields:
        raise Problem("is a config's own key; rename your channel's field to set it", ("power_db",))
    view = _view(channel, model.defaults)
    parameters = system_keys(channel, _source) if model is SYSTEM else _parameters(channel)
    case = Case(
        number=1,
        model=model.name,
        parameters=parameters,
        additions=current_additions(),
        simulate=simulate,
        output=model.output(parameters),
        in_db=in_db,
        power_db=float(channel.get("power_db", 0)),
        view=view,
    )
    if case.output == "value" and case.power_db:
        raise Problem("has no meaning for a value; scale it in its expression", ("power_db",))
    try:
        law = law_of(case)
        process = process_of(case) if simulate else None
    except (fadesim.ParameterError, analytic.ParameterError) as error:
        # A process is only built once its law has been.
        raise refusal(error, "" if model.is_system else _TO_SIMULATE) from None
    _warn_of_sigma(case)
    case = dataclasses.replace(case, rms_db=rms_on_axis(case, channel, axis, law))
    if levels:
        check_levels(case, sorted(levels), law, process)
    return dataclasses.replace(
        case, doppler_hz=_doppler_hz(channel), without_exact=without_exact(case)
    )


def compute(function: Callable[[Levels, Any], T], case: Case, rho: Levels) -> T:
    """One statistic of a formula, which may refuse parameters that its law allows."""
    if case.output == "power" and not case.in_db:
        # The catalogue's formulas are of the envelope, however the levels are written.
        rho = rho**0.5
    try:
        return function(rho, law_of(case))
    except (fadesim.ParameterError, analytic.ParameterError) as error:
        raise refusal(error, _TO_SIMULATE) from None
    except analytic.Unavailable as error:
        raise NoFormula(str(error), ("model",)) from None
    except OverflowError:
        rule = f"the formulas of {case.model} overflow at these parameters"
        raise Problem(rule, ("model",)) from None
    except ArithmeticError as error:
        raise NoFormula(f"cannot be computed for this channel: {error}", ("model",)) from None


def warn_of_idle_keys(given: Collection[str], axis: LevelAxis) -> None:
    for key, needed in _AXIS_KEYS.items():
        if key in given and axis != needed:
            _log.warning("%s changes nothing unless the level axis is %s", key, needed)


def _warn_of_sigma(case: Case) -> None:
    """As its process does, which a case that is not simulated lacks."""
    for part in with_branches(case.channel):
        model = MODELS.get(part["model"])
        if model and issubclass(model.process, ShadowSpread) and "sigma" in part:
            warn_if_meant_in_db(part["sigma"], db_per_neper(part.get("shadowing", "amplitude")))


def _view(channel: Mapping[str, Any], own_keys: Collection[str]) -> View:
    """A user's model keeps a field that has the name of one of these keys."""
    keys = (each.name for each in dataclasses.fields(View) if each.name not in own_keys)
    try:
        return View(**{key: channel[key] for key in keys if key in channel})
    except fadesim.ParameterError as error:
        raise refusal(error) from None


def _count_branches(channel: Mapping[str, Any]) -> int:
    return sum(max(_count_branches(branch), 1) for branch in channel.get("of", ()))


def _parameters(channel: Mapping[str, Any], family: Family = CHANNEL) -> dict[str, Any]:
    """The model's own keys, with the defaults filled in at every depth."""
    if "model" not in channel:
        raise family.unnamed()
    if (branches := _count_branches(channel)) > MAX_BRANCHES:
        rule = f"must hold at most {MAX_BRANCHES} branches, nested ones included"
        raise broken(rule, branches, ("of",))
    model = {**SOURCES, **known_models()}[channel["model"]]
    parameters = {}
    for key, default in model.defaults.items():
        value = channel.get(key, default)
        if value is dataclasses.MISSING:
            rule = model.process.rules()[model.names[key]]
            raise Problem(f"is required by {model.name} ({rule})", (key,))
        with within(key):
            if key == "of":
                value = [_branch(position, branch) for position, branch in enumerate(value)]
            elif key in SPECTRUM_KEYS:
                value = _named(value, SPECTRUM)
        if value is not None:
            parameters[key] = value
    return parameters


def _branch(position: int, branch: Mapping[str, Any]) -> dict[str, Any]:
    with within(position):
        parameters = _parameters(branch, BRANCH)
    scales = {key: branch.get(key, default) for key, default in BRANCH_DEFAULTS.items()}
    return {"model": branch["model"], **parameters, **scales}


def _source(source: Mapping[str, Any]) -> dict[str, Any]:
    parameters = _parameters(source, SOURCE)
    options = {key: source[key] for key in SOURCE_KEYS if key in source}
    for key in CORRELATION_KEYS:
        if isinstance(options.get(key), dict):
            with within(key):
                _named(options[key], CORRELATION)
    return {"model": source["model"], **parameters, **options}


def _named(given: str | dict[str, Any], family: Family) -> str | dict[str, Any]:
    """A spectrum or a correlation that has all the keys that it needs."""
    keys = {"name": given} if isinstance(given, str) else given
    if "name" not in keys:
        raise family.unnamed()
    for key, default in family.defaults(keys["name"]).items():
        if default is dataclasses.MISSING and key not in keys:
            raise Problem(f"is required by the {family.noun} {keys['name']}", (key,))
    return keys if len(keys) > 1 else str(keys["name"])


def _doppler_hz(channel: Mapping[str, Any]) -> float | None:
    doppler, speed, carrier = (float(channel.get(key, 0)) for key in DOPPLER_KEYS)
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
