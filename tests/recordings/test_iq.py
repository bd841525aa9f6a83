"""WAV files, raw integers and Digital RF."""

import gzip
import struct

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from experiments.traces.reading import Reading, open_envelope

PARTS = np.random.default_rng(3).normal(0, 20, (300, 2)).round().astype(int)
ENVELOPE = np.hypot(*PARTS.T)
PCM16 = PARTS.astype("<i2").tobytes()
UNKNOWN = 2**32 - 1


def chunk(name, content, size=None, order="<"):
    stated = len(content) if size is None else size
    return name + struct.pack(f"{order}I", stated) + content + bytes(len(content) % 2)


def layout(bits=16, channels=2, code=1, order="<", more=b""):
    frame = channels * bits // 8
    fields = struct.pack(f"{order}2H2I2H", code, channels, 50, 50 * frame, frame, bits)
    return chunk(b"fmt ", fields + more, order=order)


def wav(*chunks, mark=b"RIFF", size=None, order="<"):
    return chunk(mark, b"WAVE" + b"".join(chunks), size, order)


def plain(samples, **form):
    return wav(layout(**form), chunk(b"data", samples.tobytes()))


EXTENSION = struct.pack("<2H2I", 22, 32, 3, 3) + bytes.fromhex("00001000800000aa00389b71")
WAVS = {
    "8 bits": plain((PARTS + 128).astype("u1"), bits=8),
    "16 bits": plain(PARTS.astype("<i2")),
    "24 bits": plain(PARTS.astype("<i4").view("u1").reshape(-1, 4)[:, :3], bits=24),
    "32 bits": plain(PARTS.astype("<i4"), bits=32),
    "doubles": plain(PARTS.astype("<f8"), bits=64, code=3),
    "extensible floats": plain(PARTS.astype("<f4"), bits=32, code=0xFFFE, more=EXTENSION),
    "big-endian": wav(
        layout(order=">"),
        chunk(b"data", PARTS.astype(">i2").tobytes(), order=">"),
        mark=b"RIFX",
        order=">",
    ),
    "RF64": wav(
        chunk(b"ds64", struct.pack("<3QI", 0, len(PCM16), 300, 0)),
        layout(),
        chunk(b"data", PCM16, UNKNOWN),
        chunk(b"LIST", b"INFO"),
        mark=b"RF64",
        size=UNKNOWN,
    ),
    "extra chunks": wav(
        layout(), chunk(b"auxi", b"odd"), chunk(b"data", PCM16), chunk(b"id3 ", b"a tag")
    ),
    "many data chunks": wav(
        layout(),
        *(chunk(b"kiwi", bytes(10)) + chunk(b"data", PCM16[x : x + 400]) for x in (0, 400, 800)),
    ),
    "size 0": wav(layout(), chunk(b"data", PCM16, 0), size=36),
    "size unknown, cut in a sample": wav(layout(), chunk(b"data", PCM16 + b"xy", UNKNOWN), size=0),
}


def is_suspect(path, **options):
    with open_envelope(path, Reading(**options)) as envelope:
        return envelope.suspects_misreading


@pytest.mark.parametrize("form", WAVS)
def test_every_form_of_wav_gives_the_same_envelope(form, save, read, monkeypatch):
    monkeypatch.setattr("experiments.traces.reading.formats.arrays.CHUNK_SAMPLES", 130)
    found = read(save(WAVS[form], "capture.dat"))
    assert_allclose(found.values, ENVELOPE)
    assert (found.rate, found.gaps, found.warnings) == (50, [], "")


@pytest.mark.parametrize("form", ["24 bits", "RF64", "many data chunks"])
@pytest.mark.parametrize("length", [10, 30, 700])
def test_a_truncated_wav_is_refused(form, length, save, refusal):
    assert "truncated" in refusal(save(WAVS[form][:length], "a.wav"))


def test_samples_beyond_the_headers_count_are_pointed_out(save, read):
    found = read(save(wav(layout(), chunk(b"data", PCM16, 400)), "a.wav"))
    assert found.values.size == 100
    assert "goes on for 800 bytes" in found.warnings


def test_a_waveform_is_not_taken_for_an_envelope(save, read, refusal):
    mono = save(plain(PARTS[:, 0].astype("<i2"), channels=1), "mono.wav")
    assert "is a waveform and not an envelope" in refusal(mono, unit="amplitude")
    assert_allclose(read(mono, unit="db").db, PARTS[:, 0], atol=1e-9)
    stereo = save(WAVS["16 bits"], "a.wav")
    assert "Leave out --column" in refusal(stereo, column=2)
    assert not is_suspect(stereo)
    assert is_suspect(save(plain(PARTS[:, [0, 0]].astype("<i2")), "twice.wav"))


def test_a_channel_that_is_an_envelope_can_be_chosen(save, read):
    path = save(plain(abs(PARTS).astype("<i2")), "a.wav")
    assert_allclose(read(path, column=2, unit="amplitude").values, abs(PARTS[:, 1]))


def test_a_slow_rise_of_i_is_not_taken_for_times(save, read):
    parts = np.column_stack([np.linspace(0.1, 0.9, 300), ENVELOPE]).astype("<f4")
    assert_allclose(
        read(save(plain(parts, bits=32, code=3), "a.wav")).values, np.hypot(*parts.T), 1e-6
    )


def test_what_is_no_wav_of_samples_is_refused(save, refusal):
    assert "MULAW" in refusal(save(plain(PARTS.astype("u1"), bits=8, code=7), "a.wav"))
    assert "not a WAV file" in refusal(save("-60\n-61\n", "a.wav"))
    assert "--variable is for" in refusal(save(WAVS["16 bits"], "a.wav"), variable="h")


@pytest.mark.parametrize(
    ("name", "dtype", "stored"),
    [
        ("a.sc16", None, PARTS.astype("<i2")),
        ("a.CS8", None, PARTS.astype("i1")),
        ("a.cu8", None, (PARTS + 128).astype("u1")),
        ("a.bin", "ci32", PARTS.astype("<i4")),
        ("a.cf32", "cs16", PARTS.astype("<i2")),
        ("a.ci16.gz", None, PARTS.astype("<i2")),
    ],
)
def test_raw_integer_i_and_q(name, dtype, stored, save, read, refusal):
    pack = gzip.compress if name.endswith(".gz") else bytes
    found = read(save(pack(stored.tobytes()), name), dtype=dtype, sample_rate=1)
    assert_allclose(found.values, ENVELOPE)
    assert found.warnings == ""
    assert "truncated" in refusal(save(pack(stored.tobytes())[:-1], name), dtype=dtype)


@pytest.mark.parametrize("dtype", ["int8", "uint8", "int16", "uint16", "int32"])
def test_raw_real_integers_are_read_as_stored(dtype, save, read):
    levels = PARTS[:, 0] // 4 + (100 if dtype.startswith("u") else -60)
    path = save(levels.astype(np.dtype(dtype).newbyteorder("<")).tobytes(), "a.bin")
    assert_allclose(read(path, dtype=dtype, sample_rate=1, unit="db").db, levels)
    assert not is_suspect(path, dtype=dtype, sample_rate=1, unit="db")


@pytest.mark.parametrize(
    ("name", "stored", "advice"),
    [
        ("a.cs8", (PARTS + 128).astype("u1"), "--dtype cu8"),
        ("a.cu8", PARTS.astype("i1"), "--dtype ci8"),
        ("a.sc16", PARTS.astype(">i2"), "big-endian"),
        ("a.sc16", (PARTS / 77).astype("<f4"), "--dtype complex64"),
    ],
)
def test_integers_of_another_type_are_suspected(name, stored, advice, save, read):
    path = save(stored.tobytes(), name)
    assert advice in read(path, sample_rate=1).warnings
    assert is_suspect(path, sample_rate=1)


@pytest.mark.parametrize(
    "parts",
    [
        32767 * np.exp(0.1j * np.arange(300)).view(float),
        256 * PARTS,
        PARTS + np.array([20000, 16000]),
    ],
    ids=["a tone at full scale", "8 bits in the high byte", "a strong steady carrier"],
)
def test_unusual_integers_are_not_suspected(parts, save):
    assert not is_suspect(save(parts.astype("<i2").tobytes(), "a.sc16"), sample_rate=1)


def digital_rf(path, parts, index, is_continuous):
    pair = np.dtype([("r", "<i2"), ("i", "<i2")])
    with h5py.File(path, "w") as file:
        data = parts.astype("<i2").view(pair)
        fill = np.array((-32768, -32768), pair)
        file.create_dataset("rf_data", data=data, fillvalue=fill).attrs.update(
            sample_rate_numerator=np.uint64(1000),
            sample_rate_denominator=np.uint64(3),
            is_continuous=is_continuous,
        )
        file["rf_data_index"] = np.array(index, "u8") + np.array([17 * 10**16, 0], "u8")
    return path


def test_digital_rf_gaps_are_taken_from_its_index(tmp_path, read):
    index = [[0, 0], [41, 40], [101, 100], [500, 120]]
    found = read(digital_rf(tmp_path / "rf@1.000.h5", PARTS, index, False))
    assert_allclose(found.values, ENVELOPE)
    assert (found.rate, found.gaps, found.warnings) == (pytest.approx(1000 / 3), [40, 120], "")


def test_digital_rf_fill_values_are_no_samples(tmp_path, read):
    parts = PARTS.copy()
    parts[:9] = parts[50:60] = -32768
    for second in (1, 2):
        path = digital_rf(tmp_path / f"rf@{second}.000.h5", parts, [[0, 0]], True)
    found = read(path)
    assert_allclose(found.values, np.delete(ENVELOPE, np.r_[:9, 50:60]))
    assert found.gaps == [41]
    assert "goes on in 1 more file" in found.warnings


def test_two_envelopes_are_not_taken_for_i_and_q(save):
    path = save(plain(abs(PARTS).astype("<i2")), "a.wav")
    assert is_suspect(path)
    assert not is_suspect(path, column="1,2")


@pytest.mark.parametrize(
    ("zeros", "is_wrong"), [((2048, 2048), True), ((32768, 32768), False), ((9000, 28000), False)]
)
def test_unsigned_i_and_q_about_another_zero_are_suspected(zeros, is_wrong, save):
    path = save((PARTS + np.array(zeros)).astype("<u2").tobytes(), "a.cu16")
    assert is_suspect(path, sample_rate=1) == is_wrong
