"""Two columns as one complex sample, and columns that only look like its parts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

GAIN = np.exp(0.1j * np.arange(200)) * (1.5 + np.sin(np.arange(200) / 5))
PARTS = GAIN.real, GAIN.imag
POLAR = 20 * np.log10(np.abs(GAIN)) - 60, np.angle(GAIN, deg=True)


@pytest.fixture
def table(save):
    def table(names, columns):
        frame = pd.DataFrame(np.column_stack([np.arange(200) / 10, *columns]))
        return save(frame.to_csv(index=False, header=["t", *names] if names else False))

    return table


@pytest.mark.parametrize("names", [("S21(REAL)", "S21(IMAG)"), ("csi.re", "csi.im"), ("I", "Q")])
def test_parts_are_paired_by_their_names(names, table, read):
    assert_allclose(read(table(names, PARTS)).values, np.abs(GAIN))


def test_the_pair_that_is_offered_is_the_right_one(table, read, refusal):
    path = table(("in_phase", "quadrature"), PARTS)
    assert "--column 'in_phase,quadrature'" in refusal(path)
    assert_allclose(read(path, column="in_phase,quadrature").values, np.abs(GAIN))


def test_a_level_and_its_phase_are_not_taken_for_parts(table, read, refusal):
    assert "--column 'S21(DB)'" in refusal(table(("S21(DB)", "S21(DEG)"), POLAR), column="2,3")
    assert "imaginary" not in refusal(table(None, POLAR))
    assert read(table(None, POLAR), column="2,3").is_suspect
    assert not read(table(None, PARTS), column="2,3").is_suspect


def test_one_part_alone_is_not_taken_for_an_envelope(table, read, refusal):
    path = table(("real", "imag"), PARTS)
    assert "needs the other" in refusal(path, column="real")
    assert "needs the other" in refusal(path, column="real", unit="amplitude")
    assert read(path, column="real", unit="db").is_suspect
