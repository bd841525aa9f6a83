"""Reading recordings: a file goes in, and a clean envelope comes out in chunks.

with open_envelope(path, Reading(column="rssi")) as envelope:
    for samples, continues in envelope.stretches():
        ...
"""

from experiments.recordings.envelope import Envelope
from experiments.recordings.opening import open_envelope
from experiments.recordings.options import Reading
from experiments.recordings.tables import Chunk

__all__ = ["Chunk", "Envelope", "Reading", "open_envelope"]
