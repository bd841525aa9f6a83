"""A mistake in an expression, shown at its place."""

import unicodedata

from experiments.text import as_typed

_WIDEST_MARK = 44
_MARGIN = 24
_CUT = "..."


class ExpressionError(ValueError):
    """The `cause` lies at `text[start:end]`."""

    def __init__(self, cause: str, text: str, start: int, end: int) -> None:
        super().__init__(cause, text, start, end)
        self.cause, self.text, self.start, self.end = cause, text, start, end

    def __str__(self) -> str:
        *earlier, before = self.text[: self.start].split("\n")
        marked, after = self.text[self.start : self.end], self.text[self.end :].split("\n")[0]
        place = f"column {len(before) + 1}"
        if "\n" in self.text.strip():
            place = f"line {len(earlier) + 1}, {place}"
        if len(before) > _MARGIN + len(_CUT):
            before = _CUT + before[-_MARGIN:]
        if len(marked) > _WIDEST_MARK + len(_CUT):
            marked = marked[: _WIDEST_MARK // 2] + _CUT + marked[-_WIDEST_MARK // 2 :]
        if len(after) > _MARGIN + len(_CUT):
            after = after[:_MARGIN] + _CUT
        before, marked, after = map(_visible, (before, marked, after))
        carets = " " * _width(before) + "^" * max(_width(marked), 1)
        line = as_typed(before + marked + after).rstrip()
        return f"{self.cause}\n  at {place} of the expression:\n    {line}\n    {carets}"


def _visible(text: str) -> str:
    return "".join(" " if c.isspace() else c if c.isprintable() else "\ufffd" for c in text)


def _width(text: str) -> int:
    """The cells that it takes in a terminal."""
    spacing = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)
