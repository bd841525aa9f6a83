"""Standard output and error, in an encoding that may lack our signs, as a Windows pipe's does."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from experiments.text import as_typed, encodable


@contextmanager
def plain_where_needed() -> Iterator[None]:
    for argument in sys.argv[1:]:
        as_typed(argument)
    # A stream that the shell closed is None.
    sys.stdout, sys.stderr = sys.stdout or io.StringIO(), sys.stderr or io.StringIO()
    with redirect_stdout(_fitted(sys.stdout)), redirect_stderr(_fitted(sys.stderr)):
        yield


def _fitted(stream: TextIO) -> Any:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="backslashreplace")
    return stream if stream.encoding.lower().startswith("utf") else _PlainStream(stream)


class _PlainStream:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        # Typer writes bytes to see whether a stream takes them.
        self._stream.write(
            encodable(text, self._stream.encoding) if isinstance(text, str) else text
        )
        return len(text)

    def __getattr__(self, name: str) -> Any:
        # Typer takes ASCII for a mistake, and would write UTF-8 to the buffer.
        if name == "buffer" and codecs.lookup(self._stream.encoding).name == "ascii":
            raise AttributeError(name)
        return getattr(self._stream, name)
