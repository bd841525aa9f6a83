"""Made-up files of kinds that were met in the field, with counts that were found another way."""

import shlex
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments.cli.app import app

FOLDER = Path(__file__).parents[1] / "data" / "recordings"
IQ = [62, 88, 79, 33]


def measure(words):
    name, *options = shlex.split(words)
    command = ["measure", str(FOLDER / name), "--levels-db=-10,-5,0,3", *options]
    result = CliRunner().invoke(app, command)
    return result.stderr, pd.read_csv(StringIO(result.stdout)) if not result.exit_code else None


@pytest.mark.parametrize(
    ("words", "crossings", "said"),
    [
        (
            "two_glitches.csv --missing=40 --missing=27 --max-gap 0.02",
            [44, 65, 58, 29],
            "rms -71.2227 dB",
        ),
        ("mixed_id_links.csv --where 2=000000000011", [8, 13, 14, 5], "at 2 Hz"),
        ("unnamed_links.csv --where 2=aa01", [9, 14, 10, 6], "at 2 Hz"),
        ("rssi_ri8.sigmf-meta --unit db", [27, 35, 31, 15], "rms -59.8458 dB"),
        ("two_recordings.sigmf --variable a", [34, 54, 42, 19], "at 1000 Hz"),
        ("two_recordings.sigmf --variable b", [20, 33, 32, 19], "at 50000 Hz"),
        ("octave_save.txt", [30, 48, 42, 22], "at 1000 Hz"),
        ("cw_db.s2p", [18, 20, 21, 9], "rms -58.5059 dB"),
        ("zero_span.dat", [12, 21, 22, 5], "1,001 samples at 100 Hz"),
        ("offset.sigmf-meta", [27, 44, 39, 15], "at 1000 Hz"),
        ("dotted_stamp.csv", [12, 18, 11, 6], "600 samples at 1 Hz"),
        ("records.json", [19, 28, 24, 12], "at 10 Hz"),
        ("records.jsonl", [19, 28, 24, 12], "at 10 Hz"),
        ("iq.wav", IQ, "at 1000 Hz"),
        ("iq_int16.sc16 --sample-rate 1000", IQ, "at 1000 Hz"),
        ("rate_as_fraction.h5", IQ, "at 1000 Hz"),
        ("csi_in_cell.csv --column 'CSI_DATA[1,2]'", [11, 12, 10, 5], "at 100 Hz"),
        ("distance.csv", [12, 21, 22, 5], "at 100 per metre"),
        (
            "wide_30x400.npy --sample-rate 100 --time-axis across --column 1",
            [8, 10, 11, 5],
            "400 samples",
        ),
    ],
)
def test_counts(words, crossings, said):
    messages, table = measure(words)
    assert table.crossings.tolist() == crossings
    assert said in messages
    assert "No level is marked reliable" not in messages


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("two_glitches.csv", "--missing=40 --missing=27"),
        ("mixed_id_links.csv --column 3", "--where '2=000000000011'"),
        ("unnamed_links.csv", "--where '2=aa01'"),
        ("two_recordings.sigmf", "'a', 'b'. Choose one with --variable"),
        ("cw_db.s2p --column 4,5", "--column S21"),
        ("csi_in_cell.csv --column CSI_DATA", "--column 'CSI_DATA[1,2]'"),
        ("wide_30x400.npy --sample-rate 100", "--time-axis across"),
        ("wide_30x400.npy --sample-rate 100 --column 1", "--time-axis across"),
    ],
)
def test_a_misreading_is_refused_or_unreliable_and_the_message_leads_on(words, advice):
    messages, table = measure(words)
    assert advice in messages
    assert table is None or "No level is marked reliable" in messages
    assert table is None or not table.reliable.any()
