"""The quick way through plain text must never differ from the careful one."""

import random
from datetime import datetime, timedelta

import numpy as np
import pytest

from experiments import InputError
from experiments.traces.reading.formats import lines, rows
from experiments.traces.reading.formats.plain import PlainBlock

START = datetime(2024, 1, 31, 23, 58, 50)
TIMES = [
    lambda n: f"{n / 8:.3f}",
    lambda n: f"{n / 7:.18e}",
    lambda n: f"{START + timedelta(seconds=n * 0.7):%Y-%m-%dT%H:%M:%S.%f}+01:00",
    lambda n: f"{START + timedelta(seconds=n):%d/%m/%Y %I:%M:%S %p}",
    lambda n: f"{START + timedelta(seconds=n):%Y-%m-%d %H:%M:%S}",
    lambda n: f"{START + timedelta(seconds=n):%H:%M:%S}",
]
CELLS = ["", " ", "\t", "nan", "-inf", "n/a", "-0.0", "-6e1", "-6e", "-.5", "-5.", ".", "-", "1_0"]
CELLS += ["-61 dBm", "−61", "-6,1", "-6.1", "3+4j", "lost", "-9999", '""', '"a\nb"', '"a""b"', "é"]
CELLS += ["#N/A", "# note", "// x", "23:59:60", "24:00:00", "-61." + "3" * 30, '"-61" ', "{1}"]
LINES = ["", " ", "\t", "# a,b,c", '% "open', "Rebooting", "Rebooting,,", ",,", "1", "1,2,3,4,5"]
MARKS = [*"\"',;\t \r\n\0\x0c\x1a\x1f#{}.:e-9", "\xa0"]


def damaged_file(choose):
    separator, time = choose.choice(",,;\t |"), choose.choice(TIMES)
    names = choose.choice([["t", "node", "rssi"], ["node", "t", "rssi"], ["t", "rssi"], ["rssi"]])
    digits, cell = choose.choice(["{:.0f}", "{:.2f}", "{!r}"]), choose.choice(["{}", '"{}"', " {}"])
    table = [list(names)]
    for n in range(150):
        level = digits.format(choose.gauss(-60, 5))
        row = {"t": time(n), "node": choose.choice(["a1", "a1", "07"]), "rssi": level}
        table.append([cell.format(row[name]) for name in names])
    for _ in range(choose.choice([0, 1, 1, 2])):
        choose.choice(table[20:])[choose.randrange(len(names))] = choose.choice(CELLS)
    text = [separator.join(row) for row in table]
    for _ in range(choose.choice([0, 0, 1, 2])):
        line = choose.choice([*LINES, text[0]]).replace(",", separator)
        text.insert(choose.randrange(20, len(text)), line)
    text = "\n".join(text) + choose.choice(["\n", "\n", ""])
    if separator == ";":
        text = text.replace(".", ",")
    if choose.random() < 0.3:
        at = choose.randrange(len(text) // 5, len(text))
        text = text[:at] + choose.choice(MARKS) + text[at + choose.randrange(2) :]
    options = {"missing": choose.choice([(), ("lost", "-9999")])}
    options |= {"where": {"node": choose.choice(["a1", "7"])}} if "node" in names else {}
    options |= {} if "t" in names else {"sample_rate": 1}
    return text.replace("\n", choose.choice(["\n", "\r\n"])), options


def outcome(read, path, options):
    try:
        found = read(path, **options)
    except InputError as error:
        return str(error)
    return {k: v.tobytes() if isinstance(v, np.ndarray) else v for k, v in vars(found).items()}


def compare_paths(seeds, save, read, monkeypatch):
    """How many blocks went the quick way, and how many files were read and not refused."""
    blocks, column, accepted = [], PlainBlock.column, 0
    monkeypatch.setattr(PlainBlock, "column", lambda x, n: blocks.append(x) or column(x, n))
    monkeypatch.setattr(lines, "BLOCK", 30)
    monkeypatch.setattr(rows, "HEAD_ROWS", 16)
    monkeypatch.setattr(rows, "_SLAB_ROWS", 8)
    for seed in seeds:
        text, options = damaged_file(random.Random(seed))
        path = save(text)
        monkeypatch.setattr(lines, "_CAREFUL_ROWS", 8)
        quick = outcome(read, path, options)
        monkeypatch.setattr(lines, "_CAREFUL_ROWS", 10**9)
        careful = outcome(read, path, options)
        assert quick == careful, seed
        accepted += isinstance(quick, dict)
    return len(set(map(id, blocks))), accepted


def test_damaged_files_read_the_same_both_ways(save, read, monkeypatch):
    blocks, accepted = compare_paths(range(40), save, read, monkeypatch)
    assert blocks > 400
    assert 10 < accepted < 35


def packed(cells):
    return PlainBlock.of("".join(f"{cell}\n" for cell in cells), "\t", 1, 1).column(0)


def test_numbers_are_rounded_as_python_rounds_them():
    generator = np.random.default_rng(1)
    doubles = generator.normal(size=5000) * 10.0 ** generator.integers(-220, 220, 5000)
    cells = [form.format(x) for x in doubles.tolist() for form in ("{!r}", "{:.18e}", "{:+.3E}")]
    # Whole numbers midway between two doubles, and their neighbours.
    odd = generator.integers(2**52, 2**53, 500) * 2 + 1
    ties = [str(int(x) * 2**shift + by) for x in odd for shift in (0, 9) for by in (-1, 0, 1)]
    for texts, most_left in ((cells, 0.01), (ties, 0.8)):
        values, left = packed(texts).numbers("point")
        assert left.size < most_left * len(texts)
        assert (np.delete(values, left) == np.delete(list(map(float, texts)), left)).all()


@pytest.mark.parametrize("cell", [".", "-", "1e", "1e+", "e5", "1.2.3", "1,5", "1e999", "9" * 20])
def test_what_is_not_plainly_a_number_is_left(cell):
    assert packed(["1.5", cell]).numbers("point")[1].tolist() == [1]


def test_many_labels_are_told_apart():
    cells = [f"n{number}" for number in np.random.default_rng(1).integers(0, 700, 1000)]
    texts, codes = packed(cells).distinct()
    assert (texts, [texts[code] for code in codes]) == (list(dict.fromkeys(cells)), cells)


def test_a_run_of_seconds_ends_with_its_minute_or_its_zone():
    cells = ["02:59:58+02", "02:59:58.25+02", "02:59:59+01", "03:59:59+01", "03:59:60+01"]
    firsts, nanoseconds = packed(cells).minutes()
    assert firsts.tolist() == [0, 2, 3, 4]
    assert nanoseconds[:2].tolist() == [58 * 10**9, 58_250_000_000]
