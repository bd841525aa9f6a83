"""From independent blocks of a channel to estimates with intervals."""
