import gzip

import numpy as np
import pytest

from experiments.traces.reading import Reading, open_envelope

POINTS = 40
TIMES = np.arange(POINTS) / 100
RANDOM = np.random.default_rng(1)
S = RANDOM.uniform(0.01, 1, (POINTS, 5, 5)) * np.exp(6j * RANDOM.random((POINTS, 5, 5)))
TWO_PORT = [["11", "21", "12", "22"]]
FORMS = {
    "DB": lambda s: (20 * np.log10(abs(s)), np.angle(s, deg=True)),
    "MA": lambda s: (abs(s), np.angle(s, deg=True)),
    "RI": lambda s: (s.real, s.imag),
}


def magnitude(place):
    return abs(S[:, int(place[0]) - 1, int(place[1]) - 1])


def points(form="DB", lines=TWO_PORT, first=TIMES):
    def pair(s, place):
        return "{:.12g} {:.12g}".format(*FORMS[form](s[int(place[0]) - 1, int(place[1]) - 1]))

    return "".join(
        f"{x:.12g} " + "\n ".join(" ".join(pair(s, at) for at in line) for line in lines) + "\n"
        for x, s in zip(first, S, strict=True)
    )


def by_rows(ports):
    rows = [[f"{i}{j}" for j in range(1, ports + 1)] for i in range(1, ports + 1)]
    return [line for row in rows for line in (row[:4], row[4:]) if line]


def version_2(ports, keywords, lines):
    return (
        f"[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] {ports}\n{keywords}\n"
        f"[Number of Frequencies] {POINTS}\n[Reference]\n{'50 ' * ports}\n[Network Data]\n"
        f"{points('RI', lines)}[Noise Data]\n0 1 2 3 4\n[End]\n"
    )


CLEAN = "# Hz S DB R 50\n" + points()
FILES = {
    "dB": CLEAN,
    "magnitude": "# Hz S MA R 50\n" + points("MA"),
    "real and imaginary": "# HZ S RI R 50.00\n" + points("RI"),
    "seconds, as analysers write": "!CW Time Sweep\n# s S  dB   R 50\n" + points(),
    "the default form": "# Hz R 75\n" + points("MA"),
    "options in another order": "  #db s hz r 50\n" + points(),
    "comments": "! 1 2 3\n\n" + CLEAN.replace("\n", " ! 4\n! 5\n"),
    "a second option line": "# Hz S DB R 50\n# Hz S RI R 50\n" + points(),
    "noise": CLEAN + "0 0.7 0.6 69 0.3\n5 2.7 0.4 -33 0.4\n",
    "tabs, commas and CR": CLEAN.replace(" ", "\t").replace(".", ",").replace("\n", "\r"),
    "UTF-16": CLEAN.encode("utf-16"),
    "gzip": gzip.compress(CLEAN.encode()),
    "3 ports": "# Hz S DB R 50\n" + points("DB", by_rows(3)),
    "5 ports": "# Hz S DB R 50\n" + points("DB", by_rows(5)),
    "12 first": version_2(2, "[Two-Port Data Order] 12_21", by_rows(2)),
    "21 first": version_2(2, "[Two-Port Data Order] 21_12", TWO_PORT),
    "half": version_2(3, "[Matrix Format] Lower", [["11"], ["21", "22"], ["31", "32", "33"]]),
}


@pytest.mark.parametrize("kind", FILES)
def test_s21_is_read_under_any_name(kind, save, read):
    path = save(FILES[kind], "sweep.txt")
    found = read(path)
    assert found.values == pytest.approx(magnitude("21"))
    assert found.rate == pytest.approx(100)
    assert ("read as seconds" in found.warnings) != kind.startswith("seconds")
    assert read(path, column="s22").values == pytest.approx(magnitude("22"))


def test_one_port_and_all_defaults(save, read):
    found = read(save("#\n" + points("MA", [["11"]], [2.4] * POINTS), "a.s1p"), sample_rate=5)
    assert found.values == pytest.approx(magnitude("11"))
    assert "2400000000 Hz" in found.notes


def test_numbered_columns_keep_their_places_and_an_angle_is_no_signal(save, read, refusal):
    path = save(CLEAN, "a.s2p")
    assert read(path, column=6, time_column=1, unit="db").values == pytest.approx(magnitude("12"))
    assert "--column S21" in refusal(path, column="4,5")
    assert "--column S11" in refusal(path, column=3)
    assert "Give one" in refusal(path, column="S21,S12")
    path = save(FILES["real and imaginary"], "a.s2p")
    assert read(path, column="4,5").values == pytest.approx(magnitude("21"))


@pytest.mark.parametrize(
    ("first", "advice", "options", "is_suspect"),
    [
        (np.full(POINTS, 2.4e9), "--sample-rate", {"sample_rate": 100}, False),
        (np.arange(1, POINTS + 1), "--sample-rate", {"sample_rate": 100}, False),
        (np.arange(POINTS) * 10, "--time-unit", {"time_unit": "ms"}, False),
        (np.linspace(2e9, 3e9, POINTS), "over frequency", {"sample_rate": 100}, True),
        (np.linspace(0, 3e9, POINTS), "stated as frequency", {"sample_rate": 100}, True),
    ],
)
def test_a_frequency_is_not_taken_for_a_time(first, advice, options, is_suspect, save, refusal):
    path = save("# Hz S DB R 50\n" + points(first=first), "a.s2p")
    assert advice in refusal(path)
    with open_envelope(path, Reading(**options)) as envelope:
        assert envelope.sample_rate == pytest.approx(100)
        assert envelope.suspects_misreading == is_suspect


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.rsplit(" ", 4)[0], "truncated"),
        (CLEAN.replace("\n0.2 ", "\n"), "damaged at or just above line 23"),
        (CLEAN.replace("\n0.2 ", "\nx "), "line 22"),
        (FILES["21 first"].partition("\n0.3 ")[0], "states 40 points, and has 30"),
        (version_2(2, "[Mixed-Mode Order] D1,2 C1,2", TWO_PORT), "mixed-mode"),
        ("# Hz S DB R 50\n" + points("DB", [["11", "21"]]), "5 numbers"),
        (points(), "no option line"),
    ],
)
def test_a_broken_file_is_refused(content, cause, save, refusal):
    assert cause in refusal(save(content, "a.s2p"))


def test_a_table_is_still_a_table(save, read):
    path = save(points(), "a.s2p")
    assert read(path, column=4).values == pytest.approx(magnitude("21"))
    assert "magnitude and an angle" in read(path, column="4,5").warnings
    assert read(save("# s dB\n0 -6\n0.5 -7\n1 -5\n"), time_column=1).db == pytest.approx(
        [-6, -7, -5]
    )


def test_times_are_the_numbers_that_the_message_gave(save, read, refusal):
    path = save("# GHz S DB R 50\n" + points(first=np.arange(POINTS) / 1e11), "a.s2p")
    assert f"to {(POINTS - 1) / 100:g} Hz" in refusal(path)
    assert read(path, time_unit="s").rate == pytest.approx(100)
