"""Numbers, levels and users' own words as text that any output format can hold."""

import difflib
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

# Control characters steer a terminal and are illegal in XML; surrogates cannot be encoded.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_HYPHEN_AS_SIGN = re.compile(r"(?<![\w.])-(?=\d)")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d"), "-")
_LONGEST_QUOTE = 60
_SYNONYMS = {"rician": "rice", "ricean": "rice", "clarke": "jakes", "lambda": "lam"}

_PLAIN_SIGNS = {
    **dict.fromkeys("−‐‑‒–—﹣－", "-"),
    **dict.fromkeys("·⋅∗∙", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”„″", '"'),
    **{"≥": ">=", "≤": "<=", "≠": "!=", "≪": "<<", "≫": ">>", "≈": "~", "∝": "~", "→": "->"},
    **{"×": "x", "±": "+/-", "√": "sqrt", "∞": "inf", "½": "1/2", "…": "...", "‖": "||"},
    **{"°": "deg", "†": "^H", "□": "[]", "µ": "mu", "λ": "lambda", "Σ": "sum"},
}
_RAISED, _LOWERED, _GREEK = "[⁰¹²³⁴-⁹⁻ᴴᵀ]+", "[₀-₉]+", "[Α-Ωα-ωµ]"
_FILE_NAME = re.compile(r"\.[A-Za-z]")
_TOKEN = re.compile(r"""[^\s=:,;'"/\\]+""")
_typed: set[str] = set()


def tidy(word: str) -> str:
    """A key or name without anything that pasting may have added."""
    return word.translate(_INVISIBLE | _DASHES).strip().strip("“”„‘’")


def fold(word: str) -> str:
    """Without its letter case too."""
    return tidy(word).casefold()


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def true_minus(text: str) -> str:
    """Typeset the signs of negative numbers."""
    return _HYPHEN_AS_SIGN.sub("−", text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def value_text(value: float | str) -> str:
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


def level_text(level: float, in_db: bool = True) -> str:
    return f"{value_text(level)} dB" if in_db else f"level {value_text(level)}"


def span_text(first: float, last: float, in_db: bool = True, joint: str = "to") -> str:
    """Such as `-30 to -12 dB`, or `level 1 to 5`."""
    ends = f"{value_text(first)} {joint} {value_text(last)}"
    return f"{ends} dB" if in_db else f"level {ends}"


def spans_text(spans: Sequence[tuple[float, float]], most: int, in_db: bool = True) -> str:
    """Such as `from -30 to -12 dB and at 3 dB`. Beyond `most` spans, only the ends are given."""
    if not spans:
        return "at no level"
    if len(spans) > most:
        return f"between {span_text(spans[0][0], spans[-1][1], in_db, 'and')}"
    return listed(
        f"at {level_text(first, in_db)}"
        if first == last
        else f"from {span_text(first, last, in_db)}"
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


def cases_text(numbers: Sequence[int]) -> str:
    return f"case{'s' * (len(numbers) > 1)} {numbers_text(numbers)}"


def excerpt(text: str) -> str:
    """A user's text, cut to fit in a message and without control characters."""
    short = text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."
    return as_typed("".join(char if char.isprintable() else ascii(char)[1:-1] for char in short))


def as_typed(text: str) -> str:
    """A user's text, unchanged. From now on `encodable` knows that its signs are not ours."""
    _typed.update(_foreign_tokens(text))
    return text


def encodable(text: str, encoding: str) -> str:
    """Where `encoding` lacks them, our signs in plain letters and a user's words with escapes.

    A column κ or a file √2.csv is not called kappa or sqrt(2).csv.
    """

    def fitted(match: re.Match[str]) -> str:
        word = match[0]
        escaped = word.encode(encoding, "backslashreplace").decode(encoding)
        if escaped == word or _is_a_users(word):
            return escaped
        return plain if (plain := plainly(word)).isascii() else escaped

    return text if text.isascii() else re.sub(r"\S+|[^\x00-\x7f]", fitted, text)


def plainly(text: str) -> str:
    """With a plain form for each sign that has one."""
    text = re.sub(r"√(\w+)", r"√(\1)", text)
    text = re.sub(rf"(?<=[^\W\d_])(?={_GREEK}|√)|(?<={_GREEK})(?=[A-Za-z])", " ", text)
    text = re.sub(_RAISED, lambda run: "^" + unicodedata.normalize("NFKC", run[0]), text)
    text = re.sub(_LOWERED, lambda run: unicodedata.normalize("NFKC", run[0]), text)
    return re.sub(_GREEK, _letter_name, text.translate(str.maketrans(_PLAIN_SIGNS)))


def _letter_name(letter: re.Match[str]) -> str:
    return greek_name(letter[0]).capitalize() if letter[0].isupper() else greek_name(letter[0])


def _is_a_users(word: str) -> bool:
    return (
        not _typed.isdisjoint(_foreign_tokens(word))
        or bool(_FILE_NAME.search(word) or re.search(f"{_GREEK}{{3}}", word))
        or os.path.lexists(word.rstrip(":;,."))
    )


def _foreign_tokens(text: str) -> set[str]:
    return {token.rstrip(".") for token in _TOKEN.findall(text) if not token.isascii()}


def shown(value: object) -> str:
    if value is None:
        return "no value"
    if isinstance(value, Mapping):
        return "a mapping" if value else "an empty mapping"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}" if value else "an empty list"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return excerpt(str(value)) or "empty text"


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A question that names the nearest choice, or nothing if none is near."""
    spelled = "".join(greek_name(char) or char for char in word[:_LONGEST_QUOTE].casefold())
    choices = list(choices)
    near = difflib.get_close_matches(_SYNONYMS.get(spelled, spelled), choices, n=1) or [
        choice for choice in choices if len(spelled) > 2 and spelled in choice
    ]
    return f" Did you mean '{near[0]}'?" if near else ""


def unknown(kind: str, word: str, choices: Iterable[str], owner: str = "") -> str:
    """The rule for a name that is not among `choices`."""
    choices = list(choices)
    return (
        f"unknown {kind} '{excerpt(word)}'{f' for {owner}' if owner else ''}."
        f"{did_you_mean(word, choices)} Choose from: {', '.join(choices)}"
    )


def greek_name(char: str) -> str:
    """As Unicode spells it, which is `lamda` for λ. Empty unless it is Greek."""
    name = unicodedata.name(char, "")
    return name.split()[-1].lower() if name.startswith("GREEK") else ""
