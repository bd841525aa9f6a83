"""Objects, cell arrays and struct arrays, in each layout that MATLAB and Octave save."""

import gzip
import shutil
import struct
import subprocess
import zlib
from itertools import count

import h5py
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

LEVELS = np.random.default_rng(5).normal(-60, 5, (3, 12))


def cells(items, shape=(1, -1)):
    array = np.empty(len(items), object)
    for index, item in enumerate(items):
        array[index] = item
    return array.reshape(shape, order="F")


def structs(**fields):
    return np.rec.fromarrays(list(map(cells, fields.values())), names=list(fields))


def save_v7(path, content):
    scipy.io.savemat(path, content, do_compression=True)
    return path


def save_v73(path, content):
    names = map(str, count())

    def references(group, name, array):
        stored = [put(file.require_group("#refs#"), next(names), x).ref for x in array.T.flat]
        return group.create_dataset(name, array.shape[::-1], h5py.ref_dtype, stored)

    def put(group, name, value):
        if isinstance(value, str):
            item, kind = (
                group.create_dataset(name, data=[[ord(x)] for x in value], dtype="u2"),
                "char",
            )
        elif isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, member in value.items():
                put(item, field, member)
        elif (array := np.atleast_2d(value)).dtype.names:
            item, kind = group.create_group(name), "struct"
            for field in array.dtype.names:
                references(item, field, array[field])
        elif array.dtype == object:
            item, kind = references(group, name, array), "cell"
        elif array.size:
            item, kind = group.create_dataset(name, data=array.T), "double"
        else:
            item, kind = group.create_dataset(name, data=[0, 0]), "double"
            item.attrs["MATLAB_empty"] = 1
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in content.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


@pytest.fixture(params=[save_v7, save_v73])
def mat(request, tmp_path):
    return lambda **content: request.param(tmp_path / "a.mat", content)


def test_an_array_in_a_cell_array(mat, read, refusal):
    path = mat(runs=cells(list(LEVELS)), grid=cells(["x", LEVELS[0], LEVELS[2], 1], (2, 2)), fs=5)
    assert "'runs{2}' (1×12)" in refusal(path)
    for variable, levels in (("runs{2}", LEVELS[1]), ("grid{1,2}", LEVELS[2])):
        found = read(path, variable=variable)
        assert_allclose(found.db, levels)
        assert found.rate == 5


def test_an_array_in_a_struct_array_has_its_own_rate(mat, read):
    path = mat(s=structs(h=list(LEVELS), fs=[10, 20, 30]), fs=5)
    found = read(path, variable="s(3).h")
    assert_allclose(found.db, LEVELS[2])
    assert found.rate == 30


@pytest.mark.parametrize("form", ["struct array", "cell of structs", "cells"])
def test_a_list_of_scalars_is_a_series(form, mat, read):
    levels, times = [*LEVELS[0, :4], np.empty((0, 0)), *LEVELS[0, 5:]], list(np.arange(12) / 4)
    content = {
        "struct array": {"log": structs(rssi=levels, t=times)},
        "cell of structs": {
            "log": cells([{"rssi": x, "t": t} for x, t in zip(levels, times, strict=True)])
        },
        "cells": {"rssi": cells(levels), "t": cells(times)},
    }
    found = read(mat(**content[form]))
    assert_allclose(found.db, np.delete(LEVELS[0], 4))
    assert (found.rate, found.gaps) == (4, [4])


def test_each_packets_matrix_gives_a_series(mat, read, refusal):
    packets = [{"csi": np.full((2, 3), -1.0) * [1, 1, -level]} for level in LEVELS[0]]
    path = mat(trace=cells(packets), fs=1)
    assert "'trace/csi(:,1,1)'" in refusal(path, variable="trace.csi")
    assert_allclose(read(path, variable="trace.csi(:,2,3)").db, LEVELS[0])


def test_links_in_a_struct_array_are_not_merged(mat, read, refusal):
    path = mat(log=structs(rssi=list(LEVELS[0]), mac=["aa", "bb"] * 6), fs=1)
    assert "--where 'mac=aa'" in refusal(path)
    assert_allclose(read(path, where={"mac": "bb"}).db, LEVELS[0, 1::2])


def test_a_plain_array_goes_before_what_lists_hold(mat, read):
    found = read(mat(h=LEVELS[0], spare=cells(list(LEVELS[1:])), fs=1))
    assert_allclose(found.db, LEVELS[0])
    assert "not searched: 'spare'" in found.notes


def element(kind, content):
    return struct.pack("=2I", kind, len(content)) + content + bytes(-len(content) % 8)


def matrix(class_code, *parts):
    return element(14, element(6, struct.pack("=2I", class_code, 0)) + b"".join(parts))


def shape(*lengths):
    return element(5, struct.pack(f"={len(lengths)}i", *lengths))


def opaque(name, kind):
    """An object is a few numbers that point into a variable with no name."""
    pointer = matrix(13, shape(6, 1), element(1, b""), element(6, bytes(24)))
    return matrix(17, element(1, name), element(1, b"MCOS"), element(1, kind), pointer)


def with_objects(path, content, *, is_compressed=False):
    field = element(5, struct.pack("=i", 8)) + element(1, b"when".ljust(8, b"\0"))
    parts = [
        opaque(b"T", b"table"),
        opaque(b"site", b"string"),
        matrix(2, shape(1, 1), element(1, b"run"), field, opaque(b"", b"datetime")),
        matrix(9, shape(1, 64), element(1, b""), element(2, bytes(range(64)))),
    ]
    scipy.io.savemat(path, content)
    if is_compressed:
        parts = [struct.pack("=2I", 15, len(x)) + x for x in map(zlib.compress, parts)]
    saved = path.read_bytes()
    path.write_bytes(saved[:128] + parts[0] + saved[128:] + b"".join(parts[1:]))
    return path


def with_compressed_objects(path, content):
    return with_objects(path, content, is_compressed=True)


def with_objects_v73(path, content):
    with h5py.File(save_v73(path, content | {"run": {}}), "r+") as file:
        for name, kind in (("T", "table"), ("site", "string"), ("run/when", "datetime")):
            item = file.create_dataset(name, data=np.arange(6, dtype="u4")[np.newaxis])
            item.attrs.update(MATLAB_class=np.bytes_(kind), MATLAB_object_decode=3)
        file["#subsystem#/MCOS"] = np.arange(64)
    return path


@pytest.mark.parametrize("write", [with_objects, with_compressed_objects, with_objects_v73])
def test_objects_are_skipped_with_the_way_to_save_them(write, tmp_path, read, refusal):
    path = write(tmp_path / "a.mat", {"h": LEVELS[0], "fs": 5})
    found = read(path)
    assert_allclose(found.db, LEVELS[0])
    assert "the table 'T'" in found.warnings
    assert "cellstr(site)" in read(path, variable="h").notes
    assert "Choose from: 'h' (1×12). Skipped" in refusal(path, variable="x")
    assert "writetable(T," in refusal(path, variable="T.rssi")
    assert "posixtime(run.when)" in refusal(path, time_column="run.when")
    assert "writetable(T," in refusal(write(path, {"fs": 5}))
    assert "posixtime(run.when)" in refusal(write(path, {"h": LEVELS[0]}))


def test_a_link_in_a_mat_file_is_not_followed(tmp_path, refusal):
    other = save_v73(tmp_path / "other.mat", {"h": LEVELS[0]})
    with h5py.File(save_v73(tmp_path / "a.mat", {"fs": 1}), "r+") as file:
        file["h"] = h5py.ExternalLink(other, "h")
    assert "no array" in refusal(tmp_path / "a.mat")


def test_version_4_is_known_under_any_name(tmp_path, read):
    scipy.io.savemat(tmp_path / "a.dat", {"h": LEVELS[0], "fs": 5.0}, False, format="4")
    assert_allclose(read(tmp_path / "a.dat").db, LEVELS[0])


def test_octaves_binary_format_is_named(save, refusal):
    content = b"Octave-1-L\0\1\0\0\0h" + bytes(99)
    for stored in (content, gzip.compress(content)):
        assert "save -v7" in refusal(save(stored, "a.mat"))


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_what_octave_saves(tmp_path, read):
    script = """
        h = -60 - mod((1:40)' .^ 2, 7); t = 0:0.25:9.75; note = 'a walk'; none = []; ok = h < -62;
        M = [h - 1, h]; runs = {h - 1, h}; s = struct('h', {h - 1, h}, 'fs', {9, 4});
        p = struct('rssi', num2cell(h), 't', num2cell(t'));
        save -v6 v6; save -v7 v7; save -hdf5 hdf5; save -zip -v6 zip
    """
    command = ["octave", "--no-gui", "--norc", "--quiet", "--eval", script]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for name in ("v6", "v7", "hdf5", "zip"):
        for variable in ("h", "M(:,2)", "runs{2}", "s(2).h", "p.rssi"):
            found = read(tmp_path / name, variable=variable)
            assert_allclose(found.db, -60 - np.arange(1, 41) ** 2 % 7)
            assert found.rate == 4
