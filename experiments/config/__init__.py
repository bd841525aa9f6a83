"""Reading configs: a file, a bundled name or a mapping goes in, an `Experiment` comes out."""

from experiments.config.errors import ConfigError
from experiments.config.loader import load
from experiments.config.overrides import Overrides
from experiments.config.sources import Source, bundled, expand

__all__ = ["ConfigError", "Overrides", "Source", "bundled", "expand", "load"]
