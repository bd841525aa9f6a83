"""The `fadesim` command. Commands import what they need when they run, so `--help` is quick."""

from experiments.cli.app import main

__all__ = ["main"]
