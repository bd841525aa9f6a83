"""The errors that a user can act on. The command line shows their message and exits 2."""


class InputError(ValueError):
    """Bad input: a config, an option or an output folder."""


class RunError(RuntimeError):
    """A run could not go on, as when the disk is full. What it had simulated is kept."""
