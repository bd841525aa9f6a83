import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fadesim import ParameterError, count_crossings
from fadesim.crossings import sampled


@pytest.mark.parametrize(
    ("trace", "crossings", "below"),
    [
        pytest.param([2, 0, 2, 0, 0, 2], 2, 3, id="two fades"),
        pytest.param([0, 0, 2, 2], 1, 2, id="a first fade counts"),
        pytest.param([2, 2, 0, 0], 0, 2, id="a last fade never ends"),
        pytest.param([0, 1, 0, 1, 1, 2], 2, 2, id="reaching the level is crossing it"),
        pytest.param([2, 1, 2, 1, 2], 0, 0, id="touching it from above is no fade"),
        pytest.param([3, 2, 3], 0, 0, id="always above"),
        pytest.param([0, 0.5, 0], 0, 3, id="never reached"),
        pytest.param([2, -np.inf, 2], 1, 1, id="zero power in dB"),
    ],
)
def test_by_eye(trace, crossings, below):
    found = count_crossings(trace, [1])
    assert (found.crossings[0], found.samples_below[0]) == (crossings, below)


def test_units_and_the_order_of_levels():
    found = count_crossings([3, 0, 0, 3, 2, 3, 3, 3], [2.5, 9, 1, 2.5], sample_rate=4)
    assert found.lcr.tolist() == [1, 0, 0.5, 1]
    assert found.cdf.tolist() == [3 / 8, 1, 2 / 8, 3 / 8]
    np.testing.assert_array_equal(found.afd, [3 / 8, np.nan, 0.5, 3 / 8])


def test_one_level_gives_numbers():
    assert count_crossings([0, 2, 0, 2], 1).afd == 1


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(st.integers(0, 5), min_size=2, max_size=30), st.integers(1, 7))
def test_pieces_join_without_a_seam(trace, piece):
    x, levels = np.array(trace), np.arange(7)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sampled, "_SAMPLES_AT_ONCE", piece)
        found = count_crossings(x, levels)
    assert found.crossings.tolist() == [((x[:-1] < r) & (r <= x[1:])).sum() for r in levels]
    assert found.samples_below.tolist() == [(x < r).sum() for r in levels]


@pytest.mark.parametrize(
    ("trace", "levels", "rate", "words"),
    [
        ([1, np.nan, 2], [1], 1, r"trace\[1\]"),
        ([1j, 2], [1], 1, "magnitude"),
        ([[1, 2], [3, 4]], [1], 1, "one-dimensional"),
        ([], [1], 1, "two samples"),
        (np.ma.array([1, 2], mask=[0, 1]), [1], 1, "masked"),
        ([1, 2], [np.nan], 1, "levels"),
        ([1, 2], [1], 0, "sample_rate"),
    ],
)
def test_refusals(trace, levels, rate, words):
    with pytest.raises(ParameterError, match=words):
        count_crossings(trace, levels, sample_rate=rate)
