"""The exact statistics of each channel model."""
