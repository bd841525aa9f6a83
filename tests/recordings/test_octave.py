import gzip
import shutil
import subprocess

import numpy as np
import pytest

HEADER = "# Created by Octave 7.3.0, Mon Jan 01 10:00:00 2024 UTC <user@host>\n"
ENVELOPE = "# name: envelope\n# type: matrix\n# rows: 4\n# columns: 1\n 1\n 2.5\n NA\n 3\n\n\n"
MATRIX = "# name: x\n# type: matrix\n# rows: 4\n# columns: "
RATE = "# name: fs\n# type: scalar\n1000\n\n\n"
CLEAN = HEADER + ENVELOPE + RATE
SCRIPT = """
fs = 50; note = sprintf('two\\n1 2'); ok = true; none = [];
t = 0:0.1:0.7; h = (1:8) * (3 + 4i); pair = [1:8; 5 * (1:8)]';
whole = int16(pair); narrow = single(h); run.inner.fs = 50; run.inner.h = h; run.x = 1;
global shared; shared = h; mixed = {1, h}; rows = abs(h); times = [t];
save timed.mat note t h ok none
save -zip zipped.mat fs h
save many.txt pair whole narrow run shared fs
save cell.txt h mixed
save plain.txt pair
save rows.txt times rows
"""


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (CLEAN, "a.txt"),
        (HEADER + RATE + ENVELOPE, "a.mat"),
        (ENVELOPE + RATE, "a"),
        (CLEAN.replace("\n", "\r\n").encode("utf-8-sig"), "a.txt"),
        (gzip.compress(CLEAN.encode()), "a.mat"),
    ],
)
def test_a_scalar_is_no_sample(content, name, save, read):
    found = read(save(content, name))
    assert (found.values.tolist(), found.rate, found.gaps) == ([1, 2.5, 3], 1000, [2])


@pytest.mark.parametrize("content", [CLEAN.partition(" NA")[0], CLEAN.replace(" 2.5\n", "")])
def test_lost_numbers_are_noticed(content, save, refusal):
    assert "truncated or damaged: 'envelope'" in refusal(save(content), sample_rate=1)


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_what_octave_saves(tmp_path, read, refusal):
    subprocess.run(["octave", "-qf", "--eval", SCRIPT], cwd=tmp_path, capture_output=True)
    amplitude = {"unit": "amplitude"}
    for name, options, rate in [
        ("timed.mat", {}, 10),
        ("zipped.mat", {}, 50),
        ("many.txt", {"variable": "pair", "column": 2} | amplitude, 50),
        ("many.txt", {"variable": "whole", "column": 2} | amplitude, 50),
        ("many.txt", {"variable": "narrow"}, 50),
        ("many.txt", {"variable": "shared"}, 50),
        ("many.txt", {"variable": "run.inner.h"}, 50),
        ("plain.txt", {"column": 2, "time_column": 1} | amplitude, 1),
        ("plain.txt", {"variable": "pair", "column": 2, "sample_rate": 3} | amplitude, 3),
        ("rows.txt", {"column": 2, "time_column": 1} | amplitude, 10),
    ]:
        found = read(tmp_path / name, **options)
        assert found.values == pytest.approx(5 * np.arange(1, 9)), (name, options)
        assert found.rate == pytest.approx(rate), (name, options)
    assert "--variable" in refusal(tmp_path / "many.txt")
    assert "save -v7" in refusal(tmp_path / "cell.txt")


@pytest.mark.parametrize(
    ("body", "rate"),
    [
        (MATRIX + "1\n -6\n -7\n -5\n -8\n", 2),
        (MATRIX + "2\n 0 -6\n 0.5 -7\n 1 -5\n 1.5 -8\n", None),
        ("# time rssi\n0 -6\n0.5 -7\n1 -5\n1.5 -8\n", None),
    ],
)
def test_the_banner_names_no_column(body, rate, save, read):
    found = read(save(HEADER + body), sample_rate=rate)
    assert (found.db.round(9).tolist(), found.rate) == ([-6, -7, -5, -8], 2)
