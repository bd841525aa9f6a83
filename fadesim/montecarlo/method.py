"""What a runner and a store need of a way to estimate a channel's statistics."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, Self, TypeVar

import numpy as np

MethodChoice = Literal["auto", "counted", "weighted"]
Reason = Literal["precision", "periods", "max_periods", "max_seconds", "states", "max_states"]

# A precision that the user asks for is worth minutes of work, where the default takes seconds.
_OPEN_ENDED_PERIODS, _OPEN_ENDED_STATES = 10**8, 10**9


@dataclass(frozen=True, kw_only=True)
class Stop:
    """When a simulation ends. With no `precision`, it runs for all its periods or states."""

    precision: float | None = 0.003
    """Under a third of the usual tolerance of 1%, so that a true formula is clearly within it."""
    max_periods: int = 2_000_000
    max_seconds: float | None = None
    max_states: int = 100_000_000

    @classmethod
    def given(
        cls,
        precision: float | None = None,
        periods: int | None = None,
        max_periods: int | None = None,
        max_seconds: float | None = None,
        states: int | None = None,
        max_states: int | None = None,
    ) -> Self:
        """With the defaults for what is None."""
        is_open = precision and not (max_periods or periods)
        return cls(
            precision=None if periods or states else precision or cls.precision,
            max_periods=periods
            or max_periods
            or (_OPEN_ENDED_PERIODS if is_open else cls.max_periods),
            max_seconds=max_seconds,
            max_states=states or max_states or (_OPEN_ENDED_STATES if is_open else cls.max_states),
        )

    def outlook_in_time(
        self, size: int, needed: float, seconds: float
    ) -> tuple[Reason | None, float]:
        """For work of `size` so far that has yet to reach `needed`, after `seconds`."""
        if self.max_seconds is None:
            return None, needed
        if seconds >= self.max_seconds:
            return "max_seconds", size
        return None, min(needed, size * self.max_seconds / max(seconds, 1e-9))


def conflict(choice: MethodChoice, given: Mapping[str, object]) -> tuple[str, str] | None:
    """The key of a stop rule that cannot be as `given`, and what it must be instead."""
    keys = {key for key, value in given.items() if value is not None}
    if "periods" in keys and keys & {"precision", "max_periods"}:
        return "periods", "given without precision and max_periods"
    if "periods" in keys and (choice == "weighted" or "states" in keys):
        return "periods", "left out where states are weighted: it counts, and weights nothing"
    if "states" in keys and keys & {"precision", "max_states"}:
        return "states", "given without precision and max_states"
    if "states" in keys and choice != "weighted":
        return "states", "given with the method weighted; max_states limits auto"
    return None


def keep_memory() -> None:
    """Once glibc has freed an array this large, it keeps a block's memory for the next block.

    Without that, a fifth of the time can go on page faults.
    """
    np.empty(2**24, np.uint8)


@dataclass(frozen=True)
class Batch:
    """Consecutive blocks of `block_size`, the last of which is cut short to make `size` in all."""

    first_block: int
    block_size: int
    size: int


class Sums(Protocol):
    """What batches add up to, in their order."""

    def __add__(self, other: Self) -> Self: ...

    @property
    def size(self) -> int:
        """That of its batches."""

    def as_data(self) -> dict[str, Any]:
        """As JSON data, with nothing lost."""

    def is_alike(self, other: Self) -> bool:
        """Whether the two differ by no more than one batch does between processors."""


Summed = TypeVar("Summed", bound=Sums, covariant=True)


class Method(Protocol[Summed]):
    """One channel at given levels with a seed. A batch gives the same sums wherever it is run."""

    @property
    def case(self) -> int:
        """Which of the seed's independent streams it uses."""

    @property
    def levels_db(self) -> tuple[float, ...]:
        """Distinct and rising, in dB above the channel's `unit`."""

    @property
    def settings(self) -> Mapping[str, int | str]:
        """What must be equal for stored sums to be added to new ones.

        All but counting name their `method` here.
        """

    def run(self, batch: Batch, before_block: Callable[[], None] = ...) -> Summed:
        """`before_block` may raise, to give the batch up."""

    def replay(self, batch: Batch, before_block: Callable[[], None] = ...) -> Summed:
        """As `run`, with only as much work as `Sums.is_alike` looks at."""

    def sums_from(self, data: Mapping[str, Any]) -> Summed:
        """The inverse of `Sums.as_data`."""
