"""Writing a file so that it is either whole or as it was."""

import os
from collections.abc import Iterable
from pathlib import Path

PARTIAL_SUFFIX = ".fadesim-partial"


def write_whole(path: Path, content: bytes | Iterable[bytes]) -> None:
    partial = path.with_name(f".{path.name}{PARTIAL_SUFFIX}")
    try:
        with partial.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
