"""Numbers, levels and users' own words as text that any output format can hold."""

import math
import re
from collections.abc import Iterable, Sequence

from experiments.experiment import Value

# Control characters steer a terminal and are illegal in XML; surrogates cannot be encoded.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_HYPHEN_AS_SIGN = re.compile(r"(?<![\w.])-(?=\d)")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def true_minus(text: str) -> str:
    """Typeset the signs of negative numbers."""
    return _HYPHEN_AS_SIGN.sub("−", text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def value_text(value: Value) -> str:
    if isinstance(value, int | float):
        return f"{value + 0.0:.6g}"
    return one_line(str(value))


def percent_text(share: float) -> str:
    return f"{100 * share:.3g}%"


def ratio_text(ratio: float) -> str:
    """A ratio with enough digits to show how far it is from 1."""
    if math.isinf(ratio):
        return "infinite"
    if abs(ratio - 1) < 0.005:
        return f"{ratio:.4f}"
    return f"{ratio:.3f}" if 0.1 <= ratio < 10 else f"{ratio:.3g}"


def spans_text(spans: Sequence[tuple[float, float]], most: int) -> str:
    """Such as `from -30 to -12 dB and at 3 dB`. Beyond `most` spans, only the ends are given."""
    if not spans:
        return "at no level"
    if len(spans) > most:
        return f"between {value_text(spans[0][0])} and {value_text(spans[-1][1])} dB"
    return listed(
        f"at {value_text(first)} dB"
        if first == last
        else f"from {value_text(first)} to {value_text(last)} dB"
        for first, last in spans
    )


def listed(phrases: Iterable[str]) -> str:
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def numbers_text(numbers: Sequence[int]) -> str:
    """Rising whole numbers with their runs folded, such as `1-4, 9`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
