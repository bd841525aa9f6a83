"""The `fadesim` command. Commands import what they need when they run, so `--help` is quick."""

__all__ = ["main"]


def main() -> None:
    """Run the command in `sys.argv`, and exit with its status."""
    # `python -m` loads this file while the working directory is still first on the search path.
    from experiments.cli import app

    app.main()
