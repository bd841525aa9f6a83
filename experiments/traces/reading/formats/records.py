"""Files of records with named fields."""

from experiments.traces.reading.tables import FileFormat

FORMATS: tuple[FileFormat, ...] = ()
