"""Each parameter's range, declared once as an annotation and enforced wherever it is used."""

import dataclasses
import functools
import inspect
import itertools
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ParamSpec, TypeVar, get_args

import numpy as np


class ParameterError(ValueError):
    """The parameter `name` has a `value` that breaks its `rule`.

    `choices` are the names that it may be, if it is one of a few. `alternatives` are the
    parameters that may be given in its place, if it is missing.

    >>> print(ParameterError("ms", "must be greater than 1", 0.5))
    ms must be greater than 1, got 0.5
    """

    def __init__(
        self,
        name: str,
        rule: str,
        value: object,
        choices: Sequence[str] = (),
        alternatives: Sequence[str] = (),
    ) -> None:
        super().__init__(name, rule, value)
        self.name, self.rule, self.value = name, rule, value
        self.choices, self.alternatives = tuple(choices), tuple(alternatives)

    def under(self, parent: str) -> "ParameterError":
        """The same error, about a parameter that lies within the one named `parent`."""
        name = f"{parent}.{self.name}"
        return ParameterError(name, self.rule, self.value, self.choices, self.alternatives)

    def __str__(self) -> str:
        return f"{self.name} {self.rule}, got {self.value!r}"


class Constraint(ABC):
    """A rule that a parameter carries in its annotation, as in `Annotated[float, Range(...)]`."""

    @abstractmethod
    def check(self, name: str, value: Any) -> None:
        """Raise `ParameterError` if `value` breaks the rule."""


@dataclass(frozen=True, kw_only=True)
class Range(Constraint):
    above: float = -math.inf
    at_least: float = -math.inf
    at_most: float = math.inf
    below: float = math.inf
    whole: bool = False
    unit: str = ""

    def check(self, name: str, value: Any) -> None:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ParameterError(name, "must be a number", value)
        number = float(value)
        if not math.isfinite(number):
            raise ParameterError(name, "must be finite", value)
        for holds, rule in (
            (number > self.above, f"must be greater than {self.above:g}"),
            (number >= self.at_least, f"must be at least {self.at_least:g}"),
            (number <= self.at_most, f"must be at most {self.at_most:g}"),
            (number < self.below, f"must be less than {self.below:g}"),
            (number.is_integer() or not self.whole, "must be a whole number"),
        ):
            if not holds:
                raise ParameterError(name, f"{rule} {self.unit}".rstrip(), value)


class OneOf(Constraint):
    def __init__(self, *choices: str) -> None:
        self.choices = choices

    def check(self, name: str, value: Any) -> None:
        if value not in self.choices:
            rule = f"must be one of {', '.join(self.choices)}"
            raise ParameterError(name, rule, value, self.choices)


@dataclass(frozen=True)
class Numbers(Constraint):
    """A list of `count` numbers, or else of two or more."""

    each: Range = dataclasses.field(default_factory=Range)
    count: int | None = None
    rising: bool = False

    def check(self, name: str, value: Any) -> None:
        items = value.tolist() if isinstance(value, np.ndarray) else value
        length = len(items) if isinstance(items, Sequence) and not isinstance(items, str) else 0
        if length < 2 or self.count not in (None, length):
            rule = f"must be a list of {self.count or 'two or more'} numbers"
            raise ParameterError(name, rule, value)
        for item in items:
            self.each.check(name, item)
        if self.rising and any(later <= earlier for earlier, later in itertools.pairwise(items)):
            raise ParameterError(name, "must rise", value)


Positive = Annotated[float, Range(above=0)]
NonNegative = Annotated[float, Range(at_least=0)]
Clusters = Annotated[float, Range(at_least=0.5)]
ShadowShape = Annotated[float, Range(at_least=0.25)]
InverseShape = Annotated[float, Range(above=1)]
Correlation = Annotated[float, Range(above=-1, below=1)]
# The square of e³⁰⁰ still fits in float64.
LogarithmicScale = Annotated[float, Range(at_least=-300, at_most=300)]
# From 0.001 to 43 dB, which is far wider than any shadowing that is met.
Spread = Annotated[float, Range(at_least=1e-4, at_most=5, unit="nepers")]


def check(name: str, annotation: object, value: object) -> None:
    """Enforce the rules that `annotation` carries; `X | None` also admits None."""
    for part in get_args(annotation):
        if isinstance(part, Constraint):
            part.check(name, value)
        elif value is not None:
            check(name, part, value)


def check_fields(instance: Any) -> None:
    """Enforce the annotated ranges of a dataclass's fields."""
    for field in dataclasses.fields(instance):
        check(field.name, field.type, getattr(instance, field.name))


Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Enforce the annotated ranges of a function's keyword arguments on every call."""
    annotations = inspect.get_annotations(function)

    @functools.wraps(function)
    def checking(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        for name, value in kwargs.items():
            check(name, annotations.get(name), value)
        return function(*args, **kwargs)

    return checking


def rice_factor(k: float | None, k_db: float | None) -> float:
    """The linear Rice factor, from whichever of its two forms is given."""
    if k_db is None:
        if k is None:
            raise ParameterError("k", "or k_db must be given", k, alternatives=["k_db"])
        return k
    if k is not None:
        raise ParameterError("k_db", "cannot be given together with k", k_db)
    return math.pow(10, k_db / 10)


def db_per_neper(shadowing: str = "amplitude") -> float:
    """`sigma_db` over `sigma`. Unless it shadows the amplitude, the process is a power."""
    return (20 if shadowing == "amplitude" else 10) / math.log(10)
