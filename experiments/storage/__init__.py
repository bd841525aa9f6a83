"""A run's folder and the files in it."""

FORMAT_VERSION = 2
