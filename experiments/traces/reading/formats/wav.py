"""WAV files, in which SDR programs record I and Q as two channels.

SciPy decodes the samples, a piece at a time. The chunks are found here, since it would hold a
24-bit file in memory, take a truncated one for whole, and find nothing in one that was not closed.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile

from experiments.traces.reading.formats.arrays import ArrayTable, Variable
from experiments.traces.reading.formats.interleaved import SampleBytes, channels_of, mid_scale
from experiments.traces.reading.formats.stated import as_rate
from experiments.traces.reading.tables import (
    Columnar,
    FileFormat,
    OpenFile,
    Unreadable,
    damage_reported,
)

_SIGNATURE = rb"(RIFF|RIFX|RF64|BW64)....WAVE"
_WAV = "a WAV file of PCM or float samples"
_CHUNK_NAME = re.compile(rb"\w[\w ]{3}")
# What recorders write in place of a size that they do not know yet, besides 0.
_OPEN_SIZES = (range(2**31 - 2**16, 2**31 + 1), range(2**32 - 2**16, 2**32))
# A judgement: a waveform is on each side of zero half the time, an envelope on one side only.
_LEAST_SHARE_OF_A_SIGN = 0.1


def read_wav(source: OpenFile) -> Columnar:
    if not re.match(_SIGNATURE, source.start, re.DOTALL):
        raise Unreadable("is truncated, or not a WAV file")
    order = ">" if source.start.startswith(b"RIFX") else "<"
    file = source.stack.enter_context(source.path.open("rb"))
    with damage_reported(_WAV):
        layout, stored = _contents(file, order, source)
        _, channels, rate, _, frame_size, bits = struct.unpack_from(f"{order}2H2I2H", layout)
        sample_size = frame_size // channels

    def chunk(name: bytes, content: bytes) -> bytes:
        return name + struct.pack(f"{order}I", len(content)) + content + bytes(len(content) % 2)

    def decode(content: bytes) -> NDArray[Any]:
        body = b"WAVE" + chunk(b"fmt ", layout) + chunk(b"data", content)
        with damage_reported(_WAV):
            _, values = wavfile.read(BytesIO(chunk(b"RIFX" if order == ">" else b"RIFF", body)))
        if zero := mid_scale(values.dtype):
            return np.asarray(values.astype(int) - zero)
        # SciPy widens 24-bit samples at the low end.
        padding = 8 * (values.itemsize - sample_size)
        return np.asarray(values >> padding if padding else values)

    with damage_reported(_WAV):
        whole = replace(
            channels_of(stored, decode, sample_size, channels), sample_rate=as_rate(rate)
        )
    table = ArrayTable(_i_and_q(whole) if channels == 2 else [whole], source.account)
    source.account.note(f"Format: WAV, {bits} bits" + "; 128 stands for zero" * (sample_size == 1))
    _check_is_envelope(decode(stored.probes(frame_size)).reshape(-1, channels), source)
    return table


def _i_and_q(whole: Variable) -> list[Variable]:
    def channel(position: int, name: str) -> Variable:
        def take(index: Any) -> NDArray[Any]:
            return whole.take((index[0], position))

        return replace(whole, name=name, shape=whole.shape[:1], take=take)

    return [channel(0, "I"), channel(1, "Q")]


def _contents(file: IO[bytes], order: str, source: OpenFile) -> tuple[bytes, SampleBytes]:
    """The `fmt` chunk, and the samples. KiwiSDR spreads them over many `data` chunks."""
    layout, stretches = b"", []
    for name, place, is_open in _chunks(file, order, source):
        if name == b"fmt ":
            file.seek(place.start)
            layout = file.read(min(len(place), 2**10))
        elif name == b"data" and is_open:
            source.account.note("The header states no length, so the file was read to its end")
            (frame_size,) = struct.unpack_from(f"{order}H", layout, 12)
            stretches.append(place[: len(place) // frame_size * frame_size])
        elif name == b"data":
            stretches.append(place)
    if not layout or not stretches:
        raise Unreadable("is truncated: it ends before its samples")
    return layout, SampleBytes(file, stretches)


def _chunks(file: IO[bytes], order: str, source: OpenFile) -> Iterator[tuple[bytes, range, bool]]:
    """Each chunk's name, its content's place, and whether its size was never filled in."""
    end = source.path.stat().st_size

    def header(position: int) -> tuple[bytes, int]:
        file.seek(position)
        name, size = struct.unpack(f"{order}4sI", file.read(8).ljust(8, b"\xff"))
        is_whole = position + 8 + size <= end or name == b"data"
        return (name if _CHUNK_NAME.fullmatch(name) and is_whole else b""), size

    position, long_size, has_samples = 12, None, False
    while position + 8 <= end and (found := header(position))[0]:
        (name, size), start = found, position + 8
        is_open = False
        if name == b"ds64":
            _, long_size = struct.unpack("<2Q", file.read(16))
        elif name == b"data":
            has_samples = True
            size = long_size if long_size is not None and size == 2**32 - 1 else size
            left = end - start
            is_open = (
                (size == 0 and not header(start)[0])
                or (size > left and (size == 2**64 - 1 or any(size in x for x in _OPEN_SIZES)))
                # A size of over 4 GB has wrapped round.
                or (size < left and size == left % 2**32)
            )
            if size > left and not is_open:
                raise Unreadable(f"is truncated: it holds {left:,} of {size:,} bytes of samples")
            size = left if is_open else size
        yield name, range(start, start + size), is_open
        position = start + size + size % 2
    if has_samples and position + 8 <= end:
        source.account.warn(
            f"The file goes on for {end - position:,} bytes after the samples that its header "
            "counts. They were not read"
        )


def _check_is_envelope(probes: NDArray[Any], source: OpenFile) -> None:
    """`probes` has a column for each channel."""
    reading, channels = source.reading, probes.shape[1]
    column = str(reading.column or "").strip().lower()
    number = {"i": "1", "q": "2", "": "1" * (channels == 1)}.get(column, column)
    signs = np.minimum((probes < 0).mean(axis=0), (probes > 0).mean(axis=0))
    swings = signs > _LEAST_SHARE_OF_A_SIGN
    if channels == 2 and not column:
        is_one = (probes[:, 0] == probes[:, 1]).all() or (probes == 0).all(axis=0).any()
        if is_one and swings.any():
            source.account.suspect(
                "The two channels are the same, or one is silent, so they seem to be a waveform "
                "and not I and Q. Its magnitude is not its envelope"
            )
        elif not is_one and ((probes >= 0).all() or (probes <= 0).all()):
            source.account.suspect(
                "Neither channel changes sign, so they seem to be two envelopes and not I and Q. "
                "Choose one with --column 1 or --column 2, or give --column 1,2 if they are I and Q"
            )
    elif reading.unit != "db" and number in map(str, np.flatnonzero(swings) + 1):
        remedy = {
            1: "Record I and Q as two channels, or save the magnitude of its analytic signal",
            2: "Leave out --column to read the two channels as I and Q",
        }.get(channels, "Give the channels of I and Q, as in --column 1,2")
        raise Unreadable(
            f"channel {number} swings about zero, so it is a waveform and not an envelope. "
            f"{remedy}. If its values are levels in dB, give --unit db"
        )


WAV = FileFormat("WAV", read_wav, _SIGNATURE, (".wav", ".rf64"))
