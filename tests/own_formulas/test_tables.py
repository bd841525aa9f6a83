from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special
from scipy.io import savemat

from experiments import InputError
from experiments.own_formulas.rendition import Question
from experiments.own_formulas.setting import Setting
from experiments.own_formulas.table import read_table

LEVELS, LCR = [-20, -10, 0], [1.25e-5, 0.717, 1.234]
PLAIN = "level_db,lcr\n-20,1.25e-5\n-10,0.717\n0,1.234\n"


def load(content, name="curve.csv", statistic="lcr"):
    if isinstance(content, dict):
        savemat(name := "curve.mat", content)
    elif content is not None:
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(Path(name), name, statistic)


def cases(key, values, **keys):
    return [
        Setting(channel={"model": "x", key: value, **keys}, varied={key: value}, case=number)
        for number, value in enumerate(values, 1)
    ]


def ask(table, levels=None, settings=None, statistic="lcr"):
    """The answer for each of `settings`, or for a single case."""
    in_db, own = table.own_levels
    levels = np.array(own if levels is None else levels, dtype=float)
    asked = settings or [Setting(channel={"model": "nakagami", "m": 2.0}, in_db=in_db)]
    table.check(asked, levels)
    answers = [
        table.answer(Question(statistic=statistic, rho=levels, levels=levels, setting=each))
        for each in asked
    ]
    return answers if settings else answers[0]


def printed(levels, values, formats="%.15g,%.15g", level="level_db"):
    return f"{level},lcr\n" + "".join(
        formats % row + "\n" for row in zip(levels, values, strict=True)
    )


FORMS = {
    "plain": PLAIN,
    "utf-16": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "a title in cp1252": ("Größe, level and lcr; Eq. 12\n\n" + PLAIN).encode("cp1252"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": PLAIN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'level_db,lcr\n-20,"1,25e-5"\n-10,"0,717"\n0,"1,234"',
    "headings as in a paper": "Level (dB)   LCR/f_d\n----- -----\n" + PLAIN[13:].replace(",", "  "),
    "a row of units": "Level,Normalized LCR\ndB,\n" + PLAIN[13:],
    "headings in a comment": "# level_db vs lcr\n# level_db lcr\n" + PLAIN[13:],
    "remarks": PLAIN.replace("-10", "\n% -15,3\nlevel_db,lcr\n-10") + "Total,2\nFrom my notebook\n",
    "mathematica": '"level_db","lcr"\n-20.,1.25`16.*^-5\n-10.,717/1000\n0.,1.234` + 0.*I',
    "mathematica's lists": '{"level_db", "lcr"}\n{-20, 1.25*^-5}\n{-10, 0.717}\n{0, 1.234}',
    "fortran": " level_db lcr\n -2.0D+01 1.25D-05\n -1.0D+01 7.17D-01\n 0.0D+00 1.234D+00\n",
    "matlab's complex": "level_db,lcr\n-20,1.25e-05+0i\n-10,0.717-0i\n0,1.234+0i\n",
    "any order, with dust": ",lcr,level_db\n0,1.234,2e-15\n1,1.25e-5,-20\n"
    "2,0.717,-9.999999999999998\n3,0.717,-10\n4,0,-Inf\n",
    "markdown": "| level_db | lcr |\n|---|---|\n|−20 dB|1.25×10^-5|\n|−10 dB|.717|\n|0 dB|1.234|\n",
    "across": "level_db,-20,-10,0\nlcr,1.25e-5,0.717,1.234\n",
    "mat": {"level_db": LEVELS, "LCR": np.array(LCR)[:, None], "m": 2},
    "octave's text": "# Created by Octave 7.3.0\n# name: level_db\n# type: matrix\n# rows: 1\n"
    "# columns: 3\n -20 -10 0\n\n\n# name: lcr\n# type: matrix\n# rows: 1\n# columns: 3\n"
    " 1.25e-05 0.717 1.234\n",
    "octave's matrix with headings": "# Created by Octave 7.3.0\n# name: M\n# type: matrix\n"
    "# rows: 3\n# columns: 2\n# level_db lcr\n" + PLAIN[13:].replace(",", " "),
    "a struct": {"curve": {"level_db": LEVELS, "lcr": LCR}, "i": 3},
    "a struct array": {"rows": np.rec.fromarrays([LEVELS, LCR], names="level_db,lcr")},
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(form):
    table = load(FORMS[form])
    assert (table.name, table.statistics) == ("curve", ("lcr",))
    assert table.own_levels == (True, tuple(LEVELS))
    assert_array_equal(ask(table).values, LCR)


def test_a_workbook_is_searched_for_its_table():
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["m", 2])
    sheet = book.create_sheet("curve")
    for row in [["Eq. (12)"], [], [None, "Level [dB]", "LCR"], [None, -10, 0.717, None, 5]]:
        sheet.append(row)
    book.save("curve.xlsx")
    answer = ask(load(None, "curve.xlsx"))
    assert (answer.values, answer.rounding) == (0.717, 0.0005)
    book.copy_worksheet(sheet)
    book.save("curve.xlsx")
    with pytest.raises(InputError, match="a table on each of the sheets 'curve', 'curve Copy'"):
        load(None, "curve.xlsx")


REFUSED = {
    PLAIN[13:]: r"has no headings(.|\n)*writetable(.|\n)*Export",
    PLAIN.replace("level_db", "rho"): r"level_db = 20\*log10\(rho\)",
    PLAIN.replace("lcr", "LCR (1/s)"): "no column named lcr.*per Doppler frequency",
    "level_db,lcr\ndB,Hz\n0,1\n": r"no column named lcr.*'lcr \(Hz\)'",
    "level_db;lcr\n0;1,234\n": "line 2, column lcr: '1,234' may have a decimal mark or a thousands",
    "level_db;lcr\n0,5;1.234\n": "'1.234' may have a decimal mark or a thousands",
    "level_db;lcr\n0;0,5\n1;0,6\n2;0.7\n": "line 4.*does not have the decimal comma",
    "level_db,lcr\n0,1,234\n": "line 2 has 3 cells, but there are 2 headings",
    "level_db afd lcr\n-1 1 2\n0 2\n1 1 2\n": "line 3 has 2 cells",
    "level_db,lcr\n0,Sqrt[2*Pi]/E\n": "is not a number.*apply N",
    "level_db,lcr\n0,1\n1;0.5\n2,1\n": "line 3 is not a row of numbers",
    "level,lcr\n-10 dB,0.5\n": "Name the column level_db",
    "level_db,lcr,LCR\n0,1,2\n": "two columns of lcr",
    "level_db,lcr\n0,1\nlevel_db,afd\n1,2\n": "line 3 starts a second table",
    "  1.0e+03 *\nlevel_db lcr\n-0.0300 0.0001\n": "common scale factor",
    "level_db,lcr\n": "no rows of numbers",
    "level_db,lcr\n0,NaN\n": "no value that is a finite number",
    "level_db,lcr\n0,1\n0,2\n": "line 2 and line 3 give different values of lcr at 0 dB",
    "level_db,n,lcr\n0,1,1\n0,2,2\n": "They differ in 'n', which is no key",
    "level_db,m,lcr\n0,3,1\n": "no rows for case 1, which has m = 2. Its column m holds '3'",
}


@pytest.mark.parametrize("text", REFUSED)
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(InputError, match=f"^curve.csv: .*{REFUSED[text]}"):
        ask(load(text))


def test_all_statistics_with_values_are_judged_and_the_options_own_is_needed():
    text = "level_db,pdf,cdf,lcr,afd\n0.0,0.7,0.6,0.9,\n"
    assert load(text, statistic="cdf").statistics == ("lcr", "cdf")
    with pytest.raises(InputError, match="has no afd, only lcr and cdf"):
        load(text, statistic="afd")


def test_a_level_with_no_row_or_no_value_is_a_gap(caplog):
    table = load(PLAIN + "1,Indeterminate\n2,\n3,Infinity\n")
    answer = ask(table, [-10.01, -10, 1, 2, 3])
    assert list(answer.gaps) == [0, 2, 3, 4]
    assert answer.values[1] == 0.717
    assert "2 rows of 6 will not be judged" in caplog.text
    with pytest.raises(InputError, match=r"none of the config's levels.*never interpolated"):
        ask(table, [-15, -5])
    with pytest.raises(InputError, match="has the column level_db, but the config has levels"):
        ask(table, [1], [Setting(channel={"model": "x"}, in_db=False)])


def test_a_rounded_level_matches_only_if_nothing_else_could():
    table = load("level,lcr\n0,0\n0.3333,1.5\n0.6667,2.5\n1.0000,3.5\n")
    assert table.own_levels == (False, (0.3333, 0.6667, 1))
    assert list(ask(table, [1 / 3, 0.66666, 0.66668, 1]).gaps) == [1, 2]


def test_swept_keys_choose_the_rows(caplog):
    table = load(
        "Spectrum,K (dB),level_db,lcr,run\nJakes,0.333,0,1,a\njakes,3,0,2,b\nflat,3,0,3,c\n"
    )
    answers = ask(table, settings=cases("k_db", [3.0, 1 / 3], spectrum="jakes"))
    assert [each.values[0] for each in answers] == [2, 1]
    assert "k_db = 0.333 is taken to be 0.3333333333" in caplog.text
    assert "not read: 'run'" in caplog.text
    answers = ask(table, settings=cases("spectrum", ["flat", "jakes"], k=10**0.3))
    assert [each.values[0] for each in answers] == [3, 2]
    for values in ([3.0, 3.4], [1 / 3, 0.3334]):
        with pytest.raises(InputError, match="no rows for case"):
            ask(table, settings=cases("k_db", values, spectrum="jakes"))


def test_a_swept_key_needs_a_column_or_the_cases_number():
    with pytest.raises(InputError, match="no column for m, in which cases 1 and 2 differ"):
        ask(load(PLAIN), settings=cases("m", [1.0, 2.0]))
    answers = ask(load("case,level_db,lcr\n2,0,5\n1,0,4\n"), settings=cases("m", [1.0, 2.0]))
    assert [each.values[0] for each in answers] == [4, 5]


def test_a_matrix_has_a_curve_for_each_value_of_a_key():
    lcr, swept = np.array([[1.0, 2, 3], [4, 5, 6]]), cases("of.2.m", [1.0, 2.0])
    for matrix in (lcr, lcr.T):
        table = load({"level_db": LEVELS, "of_2_m": [1, 2], "lcr": matrix})
        assert_array_equal([each.values for each in ask(table, settings=swept)], lcr)
    names = np.array(["flat", "jakes"], dtype=object)
    table = load({"level_db": LEVELS, "spectrum": names, "lcr": lcr})
    assert_array_equal(ask(table, settings=cases("spectrum", ["jakes"]))[0].values, lcr[1])
    table = load({"level_db": [[0], [1]], "of_2_m": [1, 2], "lcr": lcr[:, :2].T})
    assert_array_equal([each.values for each in ask(table, settings=swept)], lcr[:, :2])
    with pytest.raises(InputError, match="does not tell which"):
        load({"level_db": [0, 1], "of_2_m": [1, 2], "lcr": lcr[:, :2]})


def test_a_matrix_of_version_7_3_is_not_scrambled():
    lcr = np.array([[1.0, 2, 3], [4, 5, 6]])
    with pytest.importorskip("h5py").File("curve.mat", "w", userblock_size=512) as file:
        for name, matrix in {"level_db": [LEVELS], "m": [[1, 2]], "lcr": lcr}.items():
            file.create_dataset(name, data=np.transpose(matrix)).attrs["MATLAB_class"] = "double"
    with Path("curve.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    answers = ask(load(None, "curve.mat"), settings=cases("m", [1.0, 2.0]))
    assert_array_equal([each.values for each in answers], lcr)


@pytest.mark.parametrize(
    ("cells", "halves"),
    [
        ("0.0000 0.0003 0.2500 0.7171", [5e-5] * 4),
        ("0 0.0003 0.25 0.7171", [5e-5, 5e-5, 5e-3, 5e-5]),
        ("0.25 0.123456789012345 0.717171717171717", [5e-13, 5e-16, 5e-16]),
        ("1.23457e-05 0.123457 0.999999 1", [5e-11, 5e-7, 5e-7, 5e-6]),
        ("9.1234e-04 0.0012 0.0123", [5e-9, 5e-5, 5e-5]),
        ("3.000000e-04 7.920000e-02 2.481000e-01", [5e-5] * 3),
        ("2.999999999999999737e-04 7.920000000000000651e-02", [5e-5] * 2),
        ("1/4 0.123456789`3 1200", [0, 1.23456789e-4, 50]),
    ],
)
def test_the_rounding_is_that_of_the_digits_that_count(cells, halves):
    text = printed(range(len(halves)), cells.split(), "%d,%s")
    assert_allclose(ask(load(text)).rounding, halves, rtol=1e-9)


def nakagami(levels_db, m):
    x = m * 10 ** (np.array(levels_db) / 10)
    return np.sqrt(2 * np.pi) * x ** (m - 0.5) * np.exp(-x) / special.gamma(m)


GRIDS = {
    "linspace": np.linspace(-30, 10, 28),
    "few": np.linspace(-30, 10, 7),
    "even in amplitude": 20 * np.log10(np.arange(1, 9) / 4),
    "shifted": np.arange(-30, 8) + 10 * np.log10(3),
}


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("formats", ["%.1f,%.15g", "%.4f,%.4f", "%.3g,%.2g", "%.2f,%g"])
def test_the_truth_is_within_the_rounding(grid, formats):
    levels = GRIDS[grid]
    for m, in_db in ((0.7, True), (6, True), (2, False)):
        given = levels if in_db else 10 * 10 ** (levels / 20)
        text = printed(given, nakagami(levels, m), formats, "level_db" if in_db else "level")
        if len({line.split(",")[0] for line in text.split()}) > levels.size:
            table = load(text)
            own, answer = np.array(table.own_levels[1]), ask(table)
            truth = nakagami(own if in_db else 20 * np.log10(own / 10), m)
            assert (abs(answer.values - truth) <= answer.rounding + 1e-12 * truth).all()


@pytest.mark.parametrize(
    ("level", "levels"),
    [
        ("level_db", range(-30, 11)),
        ("level_db", [*range(-30, -9), *range(-8, 11)]),
        ("level_db", [-30, -20, -15, -10, -5, -2.5, 0, 3]),
        ("level_db", np.arange(-20, 5, 0.3)),
        ("level", np.arange(0.01, 3, 0.1)),
        ("level", [0.01, 0.1, 1, 10]),
        ("level", [0.3, 0.7, 1.2]),
    ],
)
def test_chosen_levels_are_exact(level, levels, caplog):
    values = np.exp(np.array(levels) / 7) * np.pi
    assert (ask(load(printed(levels, values, level=level))).rounding < 1e-10 * values).all()
    assert not caplog.text


def test_rounding_that_matters_is_warned_of(caplog):
    ask(load("level_db,lcr\n0,0.9\n"))
    assert "in case 1 the values have few digits" in caplog.text
    levels = np.linspace(-30, 10, 15)
    answer = ask(load(printed(levels, nakagami(levels, 2), "%.0f,%.15g")))
    assert (answer.rounding > 0.05 * answer.values.real).all()
    assert "look rounded, by up to 0.5 dB" in caplog.text
