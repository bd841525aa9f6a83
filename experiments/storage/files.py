"""Writing a file so that it is either whole or as it was."""

from pathlib import Path

PARTIAL_SUFFIX = ".fadesim-partial"


def write_whole(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}{PARTIAL_SUFFIX}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
