"""A column of text that stays in the file's bytes, since a Python string for each cell is slow.

Nothing here decides what a cell means. Each method does only the cells whose meaning is beyond
doubt, and tells which it left for the readers of text.

Libraries were too slow for this. With blocks parsed by pandas 3.1, `measure` took 3 to 4 times as
long as `read_csv` alone, and over 4 with date-times; these kernels take a third less. NumPy 2.4,
the quickest at date-times, also crashes on a malformed one in a long array of bytes.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray

from experiments.experiment import Doubles
from fadesim._compile import inlined, kernel

Bytes = NDArray[np.uint8]
Places = NDArray[np.int64]

_PLUS, _MINUS, _POINT, _COMMA, _COLON, _SPACE, _ZERO, _SMALL_E, _LARGE_E = b"+-.,: 0eE"
_MARKS = {"point": _POINT, "comma": _COMMA, None: -1}
_MOST_DIGITS = 19  # They fit in 64 bits.
_FURTHEST_POWER = 250  # Nothing overflows or is subnormal.
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])


class PackedCells(Sequence[str]):
    def __init__(self, data: bytes, starts: Places, ends: Places) -> None:
        """`data` is UTF-8, and goes on for at least a byte after each cell."""
        self._data, self._starts, self._ends = data, starts, ends
        self._spans = np.frombuffer(data, np.uint8), starts, ends

    def __len__(self) -> int:
        return self._starts.size

    def __iter__(self) -> Iterator[str]:
        data, spans = self._data, zip(self._starts.tolist(), self._ends.tolist(), strict=True)
        return iter([data[start:end].decode() for start, end in spans])

    @overload
    def __getitem__(self, which: int) -> str: ...
    @overload
    def __getitem__(self, which: slice | NDArray[Any]) -> Self: ...
    def __getitem__(self, which: int | slice | NDArray[Any]) -> str | Self:
        if isinstance(which, slice | np.ndarray):
            return type(self)(self._data, self._starts[which], self._ends[which])
        return self._data[self._starts[which] : self._ends[which]].decode()

    def numbers(self, mark: str | None) -> tuple[Doubles, Places]:
        """What `float` makes of each cell, NaN for an empty one, and the places of those left.

        With no decimal `mark`, the cells that have one are left.
        """
        values = np.full(len(self), np.nan)
        return values, _read_numbers(*self._spans, _MARKS[mark], *_powers_of_ten(), values)

    def distinct(self) -> tuple[list[str], Places]:
        """The different cells, and which of them each cell is."""
        codes = np.empty(len(self), np.int64)
        return list(self[_number_alike(*self._spans, codes)]), codes

    def minutes(self) -> tuple[Places, Places]:
        """Where each run of date-times starts that differ only in their seconds, and each cell's
        nanoseconds into its minute. A cell with no such clock is a run of its own."""
        nanoseconds = np.zeros(len(self), np.int64)
        return _read_seconds(*self._spans, nanoseconds), nanoseconds

    def followed_by(self, other: Self) -> Self | None:
        """Each cell, a space and the other's cell, if they are neighbours and none is empty."""
        is_filled = (self._starts < self._ends) & (other._starts < other._ends)
        if not (is_filled & (self._ends + 1 == other._starts)).all():
            return None
        data = self._spans[0].copy()
        data[self._ends] = _SPACE
        return type(self)(data.tobytes(), self._starts, other._ends)


@cache
def _powers_of_ten() -> tuple[NDArray[np.uint64], Places]:
    """The first 64 bits of each, and the power of two that scales them."""
    powers = range(-_FURTHEST_POWER, _FURTHEST_POWER + 1)
    scales = [math.floor(power * math.log2(10)) - 63 for power in powers]
    bits = [
        int(Fraction(10) ** power / Fraction(2) ** scale)
        for power, scale in zip(powers, scales, strict=True)
    ]
    return np.array(bits, np.uint64), np.array(scales, np.int64)


@inlined
def _is_digit(byte: int) -> bool:
    return (byte >= _ZERO) & (byte <= _ZERO + 9)


@inlined
def _nearest_double(digits: np.uint64, bits: np.uint64, scale: int) -> float:
    """The double nearest to `digits` times a power of ten, or 0 where that is too close to call.

    The product lies less than 2 above the top half of the 128-bit product of the leading bits.
    Rounding is monotonic, so where both ends round alike, so does all between.
    """
    shift = max(64 - math.frexp(float(digits))[1], 0)
    digits <<= np.uint64(shift)
    half, mask = np.uint64(32), np.uint64(2**32 - 1)
    low = (digits & mask) * (bits & mask)
    middle = (digits >> half) * (bits & mask) + (low >> half)
    carry = (digits & mask) * (bits >> half) + (middle & mask)
    top = (digits >> half) * (bits >> half) + (middle >> half) + (carry >> half)
    if float(top) != float(top + np.uint64(2)):
        return 0.0
    return math.ldexp(float(top), scale + 64 - shift)


@kernel
def _read_numbers(
    data: Bytes,
    starts: Places,
    ends: Places,
    mark: int,
    bits: NDArray[np.uint64],
    scales: Places,
    values: Doubles,
) -> Places:
    is_left = starts < ends
    for cell in range(starts.size):
        at, end = starts[cell], ends[cell]
        while at < end and data[end - 1] == _SPACE:
            end -= 1
        is_negative = data[at] == _MINUS
        at += is_negative or data[at] == _PLUS
        digits, count, significant, whole = np.uint64(0), 0, 0, -1
        while at < end:
            byte = data[np.uint64(at)]
            if _is_digit(byte):
                digits = digits * np.uint64(10) + np.uint64(byte - _ZERO)
                count += 1
                significant += (significant > 0) | (byte != _ZERO)
            elif byte == mark and whole < 0:
                whole = count
            else:
                break
            at += 1
        power = whole - count if whole >= 0 else 0
        if at + 1 < end and (data[at] == _SMALL_E or data[at] == _LARGE_E):
            sign, exponent = -1 if data[at + 1] == _MINUS else 1, 0
            at += 1 + (at + 2 < end and (sign < 0 or data[at + 1] == _PLUS))
            while at < end and _is_digit(data[at]) and exponent < _FURTHEST_POWER:
                exponent = 10 * exponent + data[at] - _ZERO
                at += 1
            power += sign * exponent
        if at != end or not count or significant > _MOST_DIGITS or abs(power) > _FURTHEST_POWER:
            continue
        if digits <= np.uint64(2**53) and 0 <= -power < len(_EXACT_POWERS):
            # Both are exact, so the quotient is rounded only once.
            value = float(np.int64(digits)) / _EXACT_POWERS[-power]
        else:
            index = power + _FURTHEST_POWER
            value = _nearest_double(digits, bits[index], scales[index])
        if value > 0 or not (significant or is_negative):
            values[cell], is_left[cell] = -value if is_negative else value, False
    return np.flatnonzero(is_left)


@kernel
def _are_alike(data: Bytes, start: int, end: int, other_start: int, other_end: int) -> bool:
    is_same_size, differences = end - start == other_end - other_start, 0
    for at in range((end - start) * is_same_size):
        differences |= data[np.uint64(start + at)] ^ data[np.uint64(other_start + at)]
    return is_same_size & (differences == 0)


@kernel
def _number_alike(data: Bytes, starts: Places, ends: Places, codes: Places) -> Places:
    """The place of each cell that is the first of its text, found with a hash table."""
    slots = np.full(2 ** math.frexp(2.0 * starts.size)[1], -1)
    is_first, count = np.zeros(starts.size, np.bool_), 0
    for cell in range(starts.size):
        start, end, slot = starts[cell], ends[cell], 0
        for at in range(start, end):
            slot = (slot + data[at]) * 1_000_003 & (slots.size - 1)
        while slots[slot] >= 0:
            if _are_alike(data, start, end, starts[slots[slot]], ends[slots[slot]]):
                break
            slot = (slot + 1) & (slots.size - 1)
        if slots[slot] < 0:
            slots[slot], codes[cell], is_first[cell] = cell, count, True
            count += 1
        codes[cell] = codes[slots[slot]]
    return np.flatnonzero(is_first)


@inlined
def _is_sixtieth(colon: int, tens: int, units: int) -> bool:
    return (colon == _COLON) & (tens >= _ZERO) & (tens < _ZERO + 6) & _is_digit(units)


@kernel
def _read_seconds(data: Bytes, starts: Places, ends: Places, nanoseconds: Places) -> Places:
    is_first = np.ones(starts.size, np.bool_)
    last, last_colon, last_tail = -2, 0, 0
    for cell in range(starts.size):
        start, end = starts[cell], ends[cell]
        colon = start
        while colon < end and data[np.uint64(colon)] != _COLON:
            colon += 1
        hour = colon
        while hour > start and _is_digit(data[hour - 1]):
            hour -= 1
        tail = colon + 6
        if not 0 < colon - hour <= 2 or tail > end:
            continue
        if not _is_sixtieth(data[colon], data[colon + 1], data[colon + 2]):
            continue
        if not _is_sixtieth(data[colon + 3], data[colon + 4], data[colon + 5]):
            continue
        worth = 10**9
        within = (10 * (data[colon + 4] - _ZERO) + data[colon + 5] - _ZERO) * worth
        has_mark = tail + 1 < end and (data[tail] == _POINT or data[tail] == _COMMA)
        if has_mark and _is_digit(data[tail + 1]):
            tail += 1
            while tail < end and _is_digit(data[tail]) and worth > 1:
                worth //= 10
                within += worth * (data[tail] - _ZERO)
                tail += 1
        if tail < end and (_POINT <= data[tail] <= _COLON or data[tail] == _COMMA):
            continue
        nanoseconds[cell] = within
        if last == cell - 1 and _are_alike(data, start, colon + 3, starts[last], last_colon + 3):
            is_first[cell] = not _are_alike(data, tail, end, last_tail, ends[last])
        last, last_colon, last_tail = cell, colon, tail
    return np.flatnonzero(is_first)
