"""The error that a user can mend by changing what they gave."""


class InputError(ValueError):
    """Bad input: a config, an option or an output folder. The command line exits 2 on it."""
