"""The exact statistics of channels that are composed of independent branches."""
