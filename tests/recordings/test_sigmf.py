"""The files are laid out here from the specification, without the library."""

import gzip
import hashlib
import io
import json
import lzma
import tarfile
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

PARTS = np.random.default_rng(2).integers(-100, 100, (60, 2))
GAIN = PARTS @ [1, 1j]
DATA = GAIN.astype("<c8").tobytes()


def core(facts):
    return {f"core:{key}": value for key, value in facts.items()}


def meta(captures=({},), annotations=(), **facts):
    return json.dumps(
        {
            "global": core({"datatype": "cf32_le", "sample_rate": 50, "version": "1.2.0"} | facts),
            "captures": [core({"sample_start": 0} | capture) for capture in captures],
            "annotations": list(map(core, annotations)),
        }
    ).encode()


@pytest.fixture
def pair(save):
    def pair(data=DATA, stem="a", **facts):
        save(data, facts.get("dataset", f"{stem}.sigmf-data"))
        return save(meta(**facts), f"{stem}.sigmf-meta")

    return pair


def tar(members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            if isinstance(data, bytes):
                member.size = len(data)
                archive.addfile(member, io.BytesIO(data))
            else:
                member.type, member.linkname = tarfile.SYMTYPE, str(data)
                archive.addfile(member)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


PACKERS = {
    "a.sigmf": tar,
    "a.sigmf.gz": lambda members: gzip.compress(tar(members)),
    "a.sigmf.xz": lambda members: lzma.compress(tar(members), preset=0),
    "A.SIGMF.ZIP": zipped,
}
TWO = {
    "./a/a.sigmf-meta": meta(),
    "./a/a.sigmf-data": DATA,
    "./a/._a.sigmf-meta": b"\0\5\x16\7",
    "./b/b.sigmf-data": DATA[:160],
    "./b/b.sigmf-meta": meta(sample_rate=7),
    "./b/._b.sigmf-data": b"\0\5\x16\7",
}


@pytest.mark.parametrize(
    ("datatype", "stored", "levels"),
    [
        ("ri8", "i1", [-60, -61, -70]),
        ("ru8", "u1", [200, 3, 128]),
        ("ri16_be", ">i2", [-60, -61, 300]),
        ("rf64_be", ">f8", [-60.5, -61, -70]),
    ],
)
def test_real_samples_are_read_as_stored(datatype, stored, levels, pair, read):
    path = pair(np.array(levels, stored).tobytes(), datatype=datatype)
    assert_allclose(read(path, unit="db").db, levels)


def test_wide_integers_keep_every_digit(pair, read):
    values = 2**31 - np.arange(1, 5)
    path = pair(values.astype("<u4").tobytes(), datatype="ru32_le")
    assert_array_equal(read(path, unit="amplitude").values, values)
    path = pair(np.column_stack([0 * values, values]).astype(">i4").tobytes(), datatype="ci32_be")
    assert_array_equal(read(path).values, values)


@pytest.mark.parametrize(
    ("datatype", "stored", "zero"), [("cu8", "u1", 128), ("cu16_be", ">u2", 32768)]
)
def test_unsigned_i_and_q_are_centred_and_it_is_said(datatype, stored, zero, pair, read):
    found = read(pair((PARTS + zero).astype(stored).tobytes(), datatype=datatype))
    assert_allclose(found.values, abs(GAIN))
    assert f"{zero:,} was taken for zero" in found.notes


@pytest.mark.parametrize("name", PACKERS)
def test_an_archive_of_two_recordings_asks_which(name, save, read, refusal):
    content = PACKERS[name](TWO)
    path = save(content, name)
    assert "'a', 'b'. Choose one with --variable" in refusal(path)
    assert "Choose from: 'a', 'b'" in refusal(path, variable="c")
    first, second = read(path, variable="a"), read(path, variable="b/b")
    assert (first.rate, second.rate, second.values.size) == (50, 7, 20)
    assert_allclose(first.values, abs(GAIN))
    assert "truncated" in refusal(save(content[: len(content) // 6], name), variable="a")


def test_a_collection_asks_which(pair, save, read, refusal):
    pair()
    pair(stem="b", sample_rate=7)
    streams = [{"name": "a", "hash": ""}, ["b", ""]]
    path = save(json.dumps({"collection": {"core:streams": streams}}), "all.sigmf-collection")
    assert "'a', 'b'. Choose one with --variable" in refusal(path)
    assert read(path, variable="b").rate == 7


@pytest.mark.parametrize("first", [1000, 0])
def test_indices_count_from_the_offset_or_from_the_file(first, pair, read):
    captures = [{"sample_start": first}, {"sample_start": first + 25, "global_index": 5000}]
    notes = [{"sample_start": first + 50, "sample_count": 10}]
    found = read(pair(offset=1e3, captures=captures, annotations=notes))
    assert (found.values.size, found.gaps) == (60, [25])


def test_an_omitted_global_index_is_the_samples_own(pair, read):
    captures = [{}, {"sample_start": 10}, {"sample_start": 20, "global_index": 20}]
    captures += [{"sample_start": 30, "global_index": 31}]
    assert read(pair(captures=captures)).gaps == [30]


@pytest.mark.parametrize(
    ("rate", "seconds", "gaps"),
    [
        (3e7, ["59.999999900", "00.000000567", "00.000001267"], [40]),
        (3e7, ["59.999999", "00.000000", "00.000003"], [40]),
        (50, ["59.9", "00.3", "01"], [40]),
        (50, ["59.9", "00.32", "00.72"], [20]),
    ],
)
def test_capture_times_show_a_loss_and_nothing_else(rate, seconds, gaps, pair, read):
    minutes = ["2024-03-01T10:00", "2024-03-01T10:01", "2024-03-01T10:01"]
    captures = [
        {"sample_start": 20 * index, "datetime": f"{minute}:{second}Z"}
        for index, (minute, second) in enumerate(zip(minutes, seconds, strict=True))
    ]
    assert read(pair(captures=captures, sample_rate=rate)).gaps == gaps


def test_a_break_of_unknown_length_is_not_joined_in_silence(pair, read):
    path = pair(captures=[{}, {"sample_start": 9, "global_index": 500}])
    assert "whose length is not known" in read(path, max_gap=2).warnings


def test_a_retuning_is_a_gap_and_a_warning(pair, read):
    found = read(pair(captures=[{"frequency": 1e9}, {"sample_start": 9, "frequency": 2e9}]))
    assert found.gaps == [9]
    assert "2 frequencies" in found.warnings
    assert found.is_suspect


def test_headers_and_a_trailer_are_skipped(pair, read, small_chunks):
    frames = np.column_stack([0 * GAIN, GAIN]).astype("<c8").tobytes()
    content = b"head!" + frames[:400] + b"mid" + frames[400:] + b"the end"
    path = pair(
        content,
        dataset="capture.dat",
        num_channels=2,
        trailing_bytes=7,
        sha512=hashlib.sha512(content).hexdigest(),
        captures=[{"header_bytes": 5}, {"sample_start": 25, "header_bytes": 3}],
    )
    found = read(path, column=2)
    assert_allclose(found.values, abs(GAIN))
    assert found.gaps == []


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"sha512": "0" * 128}, "do not match core:sha512"),
        ({"captures": [{"sample_start": 61}]}, "truncated"),
        ({"annotations": [{"sample_start": 50, "sample_count": 11}]}, "truncated"),
        ({"trailing_bytes": 4000}, "truncated"),
        ({"trailing_bytes": -8}, "not a whole number"),
        ({"num_channels": 0}, "core:num_channels"),
        ({"num_channels": 60}, "fewer than two samples"),
        ({"datatype": "ci12_le"}, "ci12"),
    ],
)
def test_metadata_that_does_not_fit_is_refused(facts, cause, pair, refusal):
    assert cause in refusal(pair(**facts))


def test_a_compressed_half_of_a_pair_is_refused(pair, save, refusal):
    pair()
    assert "Unpack it" in refusal(save(gzip.compress(DATA), "a.sigmf-data.gz"))


def test_an_option_of_another_format_is_refused(pair, refusal):
    assert "--time-axis is for" in refusal(pair(), time_axis="across")
    assert "--dtype is for raw" in refusal(pair(), dtype="ci16")


def test_nothing_outside_the_recordings_folder_is_touched(tmp_path, save, read, refusal):
    outside = save(DATA, "other.sigmf-data")
    save(meta(), "other.sigmf-meta")
    (tmp_path / "own").mkdir()
    for name in ("../other.sigmf-data", str(outside)):
        assert "its own folder" in refusal(save(meta(dataset=name), "own/a.sigmf-meta"))
    collection = json.dumps({"collection": {"core:streams": [{"name": "../other"}]}})
    assert "its own folder" in refusal(save(collection, "own/a.sigmf-collection"))
    linked = tar({"a.sigmf-meta": meta(), "a.sigmf-data": outside})
    assert "needs 'a.sigmf-data'" in refusal(save(linked, "own/a.sigmf"))
    stem = tmp_path / "written"
    read(save(zipped({f"{stem}.sigmf-meta": meta(), f"{stem}.sigmf-data": DATA}), "a.sigmf.zip"))
    assert not list(tmp_path.glob("written*"))


def test_twelve_bits_in_sixteen_are_suspected(pair, read):
    found = read(pair((PARTS + 2048).astype("<u2").tobytes(), datatype="cu16_le"))
    assert found.is_suspect
    assert "never reach 32,768" in found.warnings
