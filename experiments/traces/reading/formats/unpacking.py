"""Compressed content as a temporary file, so that it is unpacked once and memory stays bounded."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from io import BufferedIOBase
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, cast

from experiments.traces.reading.tables import damage_reported, full_disk_reported

START_BYTES = 4096
_PIECE = 2**20
_OPENERS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    rb"\x1f\x8b\x08": gzip.GzipFile,
    rb"\xfd7zXZ\x00": lzma.LZMAFile,
    rb"BZh[1-9]1AY&SY": bz2.BZ2File,
}


def unpacked(stream: IO[bytes], stack: ExitStack, name: str = "part") -> Path:
    """The file lasts until `stack` closes. Its `name` must never come from an archive."""
    with full_disk_reported():
        path = Path(stack.enter_context(TemporaryDirectory()), name)
        with stream, path.open("wb") as file:
            while True:
                with damage_reported("a compressed file"):
                    piece = stream.read(_PIECE)
                if not piece:
                    return path
                file.write(piece)


def open_bytes(path: Path) -> IO[bytes]:
    """The file's content, unpacked as it is read if it is compressed."""
    with path.open("rb") as file:
        opener = _opener(file.read(10))
    return cast(IO[bytes], opener(path)) if opener else path.open("rb")


def _opener(start: bytes) -> Callable[[Path], BufferedIOBase] | None:
    return next((opener for mark, opener in _OPENERS.items() if re.match(mark, start)), None)


def start_inside(path: Path, start: bytes) -> bytes:
    """The first bytes of a compressed file's content; none for any other file."""
    if not _opener(start):
        return b""
    try:
        with open_bytes(path) as stream:
            return stream.read(START_BYTES)
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        return b""
