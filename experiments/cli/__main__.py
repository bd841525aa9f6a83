"""`python -m experiments.cli`, for when the `fadesim` script is not on the path."""

from _fadesim_command import main

if __name__ == "__main__":
    main()
