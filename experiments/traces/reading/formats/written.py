"""The formats that are written as text, and so may be in any encoding."""

import codecs
import re

from experiments.encodings import MARKS
from experiments.traces.reading.formats.json_text import JSON
from experiments.traces.reading.formats.octave import OCTAVE
from experiments.traces.reading.formats.touchstone import TOUCHSTONE
from experiments.traces.reading.tables import FileFormat

FORMATS = (OCTAVE, TOUCHSTONE, JSON)


def recognised(start: bytes) -> list[FileFormat]:
    """Those whose signature fits a file's first bytes, once these are made ASCII."""
    mark = next(filter(start.startswith, [codecs.BOM_UTF8, *MARKS]), b"")
    plain = start.removeprefix(mark).replace(b"\0", b"").replace("\xa0".encode(), b" ")
    return [x for x in FORMATS if x.signature and re.match(x.signature, plain, re.DOTALL)]
