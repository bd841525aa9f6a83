"""Starts the `fadesim` command, under a name that no folder of a user's has.

It imports next to nothing until the search path is in order.
"""

# ruff: noqa: PTH113, PTH118, PTH120

import os
import sys

_PACKAGES = ("analytic", "experiments", "fadesim")


def main() -> None:
    sys.path.sort(key=_is_in_the_way)
    from experiments import cli

    cli.main()


def _is_in_the_way(entry: str) -> bool:
    """The working directory, and a folder with a namesake of one of our packages, go last."""
    folder = os.path.realpath(entry)
    if folder == os.path.realpath(os.path.dirname(__file__)):
        return False
    files = (file for name in _PACKAGES for file in (f"{name}.py", f"{name}/__init__.py"))
    return folder == os.path.realpath(os.curdir) or any(
        os.path.isfile(os.path.join(folder, file)) for file in files
    )
