"""Which models to fit, what to hold fixed in each, and the scale on which a shape is searched."""

import dataclasses
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic import Law
from experiments import scalars
from experiments.catalogue import MODELS, Formula, Model, refuse_if_bundled
from experiments.catalogue.entries import parameters_of
from experiments.config.channels import build_case, compute
from experiments.config.forms import DOPPLER_KEYS
from experiments.config.judged import check_known
from experiments.config.keys import displaced_by, read_channel
from experiments.config.spelling import folded_data
from experiments.config.variants import lone_channel
from experiments.errors import InputError, Problem, located
from experiments.experiment import Case
from experiments.text import unknown
from experiments.traces.reading.options import blaming
from fadesim.parameters import Number

# These are optional only because they can be given in another form.
_USUAL_FORMS = ("k", "sigma")
# η and 1/η give the same envelope, and the κ-µ laws are slow to compute where µκ is vast.
_CEILINGS = {"eta": 1.0, "k": 1e5, "mu": 100.0, "shadow_mu": 100.0}
_FLOORS = {"eta": 1e-3, "q": 0.01}
_GREATEST = 1000.0
_INSIDE_OPEN_END = 1.002
# The search nears a bound without ever reaching it.
_AT_BOUND = 2e-6
# A judgement of where the shapes of real channels lie. It only places the starts.
_USUAL_RANGE = (0.1, 30.0)

FITTABLE = {name: each for name, each in MODELS.items() if each.law and "of" not in each.defaults}
SLOPE_CORRELATION = "slope_correlation"
DOPPLER_RATIO = "doppler_ratio"

# These set the scale, which is always fitted.
_SCALE_KEYS = ("log_mean", "theta", "lam")
_PROBE = 0.5


@dataclass(frozen=True)
class ShapeRange:
    """A parameter, whose coordinate is the logarithm of its value.

    For one that may be 0 it is ln √(1 + value²): a weak dominant part shows only in second order.
    """

    key: str
    least: float
    most: float

    def coordinate(self, value: float) -> float:
        return math.log(value) if self.least else math.log1p(value**2) / 2

    def value(self, coordinate: float) -> float:
        for bound, value in zip(self.bounds, (self.least, self.most), strict=True):
            if abs(coordinate - bound) < _AT_BOUND:
                return value
        return math.exp(coordinate) if self.least else math.sqrt(math.expm1(2 * coordinate))

    def is_wide(self, low: float, high: float, factor: float) -> bool:
        """Whether an interval spans the factor, or ends only because the search does."""
        shift = 0 if self.least else 1
        return shift + high > factor * (shift + low) or 1 < self.most == high

    @property
    def bounds(self) -> tuple[float, float]:
        return self.coordinate(self.least), self.coordinate(self.most)

    @property
    def usual_values(self) -> list[float]:
        """A small, a middling and a large value, from which a search can start."""
        ends = max(self.least, _USUAL_RANGE[0]), min(self.most, _USUAL_RANGE[1])
        return list(map(float, np.geomspace(*ends, 7)[1::2]))


def shapes_of(model: Model, fixed: Collection[str]) -> tuple[ShapeRange, ...]:
    settled = {*fixed, *displaced_by(fixed)}
    return tuple(
        _shape(field.name, field.metadata["rule"])
        for field in dataclasses.fields(model.process)
        if field.init
        and field.name not in settled
        and (field.default is dataclasses.MISSING or field.name in _USUAL_FORMS)
    )


def _shape(key: str, rule: Number) -> ShapeRange:
    least = rule.at_least if rule.above is None else rule.above * _INSIDE_OPEN_END
    most = min(rule.at_most or _GREATEST, _GREATEST)
    return ShapeRange(key, _FLOORS.get(key, least or 0.0), _CEILINGS.get(key, most))


@dataclass(frozen=True, kw_only=True)
class Candidate:
    model: Model
    formula: Formula
    shapes: tuple[ShapeRange, ...]
    fixed: Mapping[str, Any]
    """The model's own keys that the user gave."""
    doppler_hz: float | None
    """None if it is to be fitted."""
    speed_mps: float | None
    """The one that gave `doppler_hz`, if any did."""
    free: str | None
    """A key that only the LCR depends on, and that is to be fitted."""

    @property
    def could_free_ratio(self) -> bool:
        """Whether `--free doppler_ratio` would be accepted, and is not what was given."""
        if self.free or DOPPLER_RATIO not in parameters_of(self.model.process).keys() - self.fixed:
            return False
        trial = {"model": self.model.name, **self.fixed}
        return _depends_on(DOPPLER_RATIO, trial | _middling(self.shapes), self.formula)

    def law(self, values: Mapping[str, float]) -> Law:
        return self.model.law_with({**self.fixed, **values})


def choose(
    models: str | Iterable[str] | None, formula: str, fix: Mapping[str, Any], free: str | None
) -> tuple[list[Candidate], list[str]]:
    """The candidates, and a warning for each unnamed model that the settings rule out."""
    with blaming("model"):
        named = [
            _model_name(each) for each in ([models] if isinstance(models, str) else models or ())
        ]
    names = list(dict.fromkeys(named or FITTABLE))
    with blaming("formula"):
        formula = _formula_name(formula, names)
    names = [name for name in names if named or formula in MODELS[name].formulas]
    try:
        given = _read_fixed(fix, names)
    except Problem as problem:
        raise located("--fix", problem.path, problem.rule) from None
    with blaming("free"):
        free = None if free is None else _free_key(free, names, given)
    candidates, refusals = [], {}
    for name in names:
        try:
            candidates.append(_candidate(MODELS[name], formula, given, free))
        except Problem as problem:
            path = tuple(key for key in problem.path if key != "model")
            refusals[name] = str(located(name, path, problem.rule))
    if refusals and (named or not candidates or SLOPE_CORRELATION in (free, *given)):
        raise InputError(next(iter(refusals.values())))
    return candidates, [f"Left out {refusal}" for refusal in refusals.values()]


def _model_name(given: object) -> str:
    if (name := scalars.name(given)) in MODELS and name not in FITTABLE:
        raise Problem(f"{name} is a combiner, and only single models can be fitted")
    if name not in MODELS:
        refuse_if_bundled(name)
    return scalars.choice(name, FITTABLE, "model")


def _formula_name(given: str, models: Sequence[str]) -> str:
    name = scalars.name(given)
    check_known([name], models, ())
    formulas = filter(None, (MODELS[model].formulas.get(name) for model in models))
    if not all("lcr" in formula.statistics for formula in formulas):
        raise Problem(f"{name} gives no LCR, so no Doppler frequency can be fitted with it")
    return name


def _own_keys(models: Sequence[str]) -> list[str]:
    keys = (key for model in models for key in parameters_of(MODELS[model].process))
    return [key for key in dict.fromkeys(keys) if key not in _SCALE_KEYS]


def _read_fixed(fix: Mapping[str, Any], models: Sequence[str]) -> dict[str, Any]:
    given = folded_data(fix, "--fix")
    keys = [*_own_keys(models), *DOPPLER_KEYS]
    for key in given:
        if key not in keys:
            owner = " or ".join(models) if len(models) < len(FITTABLE) else "a fit"
            raise Problem(unknown("key", key, keys, owner))
    return read_channel(given, ())


def _free_key(given: str, models: Sequence[str], fixed: Mapping[str, Any]) -> str:
    key = scalars.choice(given, (DOPPLER_RATIO, SLOPE_CORRELATION), "key")
    if key in fixed:
        raise Problem(f"{key} is also fixed")
    if key not in _own_keys(models):
        raise Problem(f"{key} is not a parameter of {' or '.join(models)}")
    if key == SLOPE_CORRELATION and fixed.keys().isdisjoint(DOPPLER_KEYS):
        raise Problem(
            "the slope correlation and the Doppler frequency both only scale the LCR, so the data "
            "cannot separate them. Add --fix doppler_hz=F"
        )
    return key


def _candidate(model: Model, formula: str, given: Mapping[str, Any], free: str | None) -> Candidate:
    own = parameters_of(model.process)
    settings = {key: value for key, value in given.items() if key in own or key in DOPPLER_KEYS}
    shapes = shapes_of(model, settings)
    trial = {"model": model.name, **settings} | _middling(shapes)
    chosen = model.formulas.get(formula, model.formulas["exact"])
    free = free if free in own else None
    if chosen.name == "exact" and (free == SLOPE_CORRELATION or trial.get(SLOPE_CORRELATION)):
        rule = "is not in the exact formula. Choose --formula cotton2015 or cotton2015_corrected"
        raise Problem(rule, (SLOPE_CORRELATION,))
    case, _ = _try_out(trial, chosen)
    if free and not _depends_on(free, trial, chosen):
        raise Problem(f"cannot be fitted, since {chosen.name} does not depend on it", (free,))
    return Candidate(
        model=model,
        formula=chosen,
        shapes=shapes,
        fixed={key: case.parameters[key] for key in settings if key in own},
        doppler_hz=case.doppler_hz,
        speed_mps=given.get("speed_mps"),
        free=free,
    )


def _middling(shapes: Iterable[ShapeRange]) -> dict[str, float]:
    return {shape.key: shape.usual_values[1] for shape in shapes}


def _depends_on(key: str, channel: Mapping[str, Any], formula: Formula) -> bool:
    return _try_out({**channel, key: _PROBE}, formula)[1] != _try_out(channel, formula)[1]


def _try_out(channel: Mapping[str, Any], formula: Formula) -> tuple[Case, float]:
    """The channel as a case, and its LCR at the rms. Raises `Problem` if it has none."""
    simulated = lone_channel({key: channel[key] for key in channel if key != SLOPE_CORRELATION})
    build_case(simulated.data(), [0.0], "rms", simulate=True)
    case = build_case(lone_channel(channel).data(), [0.0], "rms", simulate=False)
    return case, float(compute(formula.statistics["lcr"], case, np.ones(1))[0])
