import pytest
from numpy.testing import assert_allclose


def log(form):
    return "t,csi\n" + "".join(f"{n},{form.format(3 * n, 400 * n)}\n" for n in range(1, 30))


@pytest.mark.parametrize(
    "form", ["[1 2 {} {} ]", '"[1, 2, {}, {}]"', '"[[1,2],[{},{}]]"', "1 2 {} {}", '"(1,2,{},{})"']
)
@pytest.mark.parametrize("column", ["csi[3,4]", "csi[3],csi[4]", "2[3, 4]"])
def test_two_entries_of_a_list_are_one_complex_sample(form, column, save, read):
    found = read(save(log(form)), column=column)
    assert_allclose(found.values, [abs(3 + 400j) * n for n in range(1, 30)])


def test_a_pair_is_not_taken_for_a_number_with_a_space_in_it(save, refusal):
    assert "--column 'csi[1,2]'" in refusal(save(log("[{} 400]")), unit="amplitude")


@pytest.mark.parametrize(
    ("column", "cause"),
    [("csi[0]", "from 1 to 2"), ("csi[3]", "from 1 to 2"), ("t[1]", "hold no lists")],
)
def test_an_entry_that_is_not_there_is_refused(column, cause, save, refusal):
    assert cause in refusal(save(log("[{} {}]")), column=column, sample_rate=1)


def test_lists_of_two_lengths_are_suspected(save, read):
    assert read(save(log("[{} {}]") + "30,[1 2 3 4]\n"), column="csi[1,2]").is_suspect
