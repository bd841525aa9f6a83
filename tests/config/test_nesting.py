"""Branches and spectra in a config, and the dotted keys that reach into them."""

import json

import pytest

import analytic
import fadesim
from experiments.catalogue.building import law_of, process_of
from experiments.config import load
from experiments.storage.folder import fingerprint

NESTED = """\
channel:
  model: mrc
  of:
    - model: product
      of:
        - rayleigh
        - {model: rice, k: 2, power_db: -3}
    - {model: nakagami, m: 2, spectrum: bell, doppler_scale: 0.5}
level_axis: absolute
"""


def varied(write, text, *overrides):
    return [dict(case.varied) for case in load(write(text), overrides).cases]


@pytest.mark.parametrize(("package", "build"), [(fadesim, process_of), (analytic, law_of)])
def test_a_case_becomes_the_objects_that_it_describes(write, package, build):
    (case,) = load(write(NESTED), ["channel.of.2.spectrum.coefficient=4"]).cases
    branch = package.Branch
    hops = [branch(package.Rayleigh()), branch(package.Rice(k=2), power_db=-3)]
    direct = package.Nakagami(m=2, spectrum={"name": "bell", "coefficient": 4})
    branches = [branch(package.Product(of=hops)), branch(direct, doppler_scale=0.5)]
    assert build(case) == package.MRC(of=branches)
    assert json.loads(json.dumps(case.parameters)) == case.parameters


def test_dotted_keys_reach_any_depth_and_the_record_repeats_them(write):
    text = (
        NESTED + "sweep: {of.2.m: [1, 3], of.2.spectrum.coefficient: [4]}\n"
        "cases: [{of.1.of.2.power_db: 6}, {of.1.of.2.k_db: 3}]"
    )
    experiment = load(write(text))
    keys = ["of.1.of.2.power_db", "of.1.of.2.k_db", "of.2.m", "of.2.spectrum.coefficient"]
    rows = [(6, "", 1, 4), (6, "", 3, 4), (-3, 3, 1, 4), (-3, 3, 3, 4)]
    assert [case.varied for case in experiment.cases] == [
        dict(zip(keys, row, strict=True)) for row in rows
    ]
    cascade, direct = experiment.cases[-1].parameters["of"]
    assert "k" not in cascade["of"][1]
    assert (direct["m"], direct["spectrum"]) == (3, {"name": "bell", "coefficient": 4})
    assert load(json.loads(json.dumps(experiment.config))) == experiment


def test_a_swept_key_multiplies_only_the_cases_whose_branch_takes_it(write):
    text = NESTED + "sweep: {of.2.m: [1, 3], of.2.model: [nakagami, rayleigh]}"
    assert [tuple(each.values()) for each in varied(write, text)] == [
        (1, "nakagami"),
        ("", "rayleigh"),
        (3, "nakagami"),
    ]


def test_whole_branches_and_spectra_are_cells_of_text(write):
    text = NESTED + (
        "sweep: {of.1: [rayleigh, {model: mrc, of: [rayleigh, {model: rice, k: 0.1234567}]}]}\n"
        "cases: [{of.2.spectrum: {name: restricted_jakes, frequency_interval: [0.5, 1]}}]"
    )
    spectrum = "restricted_jakes(frequency_interval=[0.5, 1])"
    assert [tuple(each.values()) for each in varied(write, text)] == [
        (spectrum, "rayleigh"),
        (spectrum, "mrc(rayleigh, rice(k=0.1234567))"),
    ]


def test_a_case_that_leaves_a_key_alone_shows_its_default(write):
    text = NESTED + "cases: [{of.2.spectrum.coefficient: 4, of.2.power_db: 1}, {}]"
    assert varied(write, text)[1] == {"of.2.spectrum.coefficient": 9, "of.2.power_db": 0}


@pytest.mark.parametrize(
    ("line", "setting", "key", "values"),
    [
        ("", "sweep.of.2.m=[3, 4]", "of.2.m", [3, 4]),
        ("sweep: {of.2.m: [1, 2]}", "sweep.of.2.m=5", "of.2.m", [5]),
        ("sweep: {of.2.m: [1, 2]}", "sweep.of.2.m.2=5", "of.2.m", [1, 5]),
        ("sweep: {of.2.m: {start: 1, stop: 2, step: 1}}", "sweep.of.2.m.stop=1", "of.2.m", [1]),
        ("sweep: {of.2: [{model: rice, k: 1}]}", "sweep.of.2.k=[3, 4]", "of.2.k", [3, 4]),
        ("sweep: {of.1.of.2.k: [1]}", "sweep.of.1.of.2.k_db=3", "of.1.of.2.k_db", [3]),
        ("cases: [{of.2.m: 1}, {}]", "cases.2.of.2.m=4", "of.2.m", [1, 4]),
        ("cases: [{of.2: rayleigh}]", "cases.1.of.2.power_db=1", "of.2", ["rayleigh(power_db=1)"]),
    ],
)
def test_overrides_of_dotted_keys(write, line, setting, key, values):
    assert [each[key] for each in varied(write, NESTED + line, setting)] == values


@pytest.mark.parametrize("key", ["of.2.m", "of.1.of.2.power_db"])
def test_an_override_of_a_swept_branch_key_is_refused(refusal, key):
    message = refusal(NESTED + f"sweep: {{{key}: [1, 2]}}", f"channel.{key}=3")
    assert "would change nothing" in message
    assert f"Did you mean 'sweep.{key}'?" in message


def test_a_folder_is_known_by_its_branches_and_not_by_their_defaults(write):
    def folder(*overrides):
        return fingerprint(load(write(NESTED), overrides))

    assert folder() == folder("channel.of.1.of.1.power_db=0")
    assert folder() != folder("channel.of.1.of.1.power_db=1")


@pytest.mark.parametrize(
    ("old", "new", "start", "words"),
    [
        ("k: 2", "k: -2", "7: channel.of.1.of.2.k", "at least 0, got -2"),
        ("k: 2", "k: 2, powr: 1", "7: channel.of.1.of.2.powr", "Did you mean 'power_db'?"),
        ("k: 2", "k: 2, m: 1", "7: channel.of.1.of.2.m", "unknown key 'm' for rice"),
        ("k: 2", "k: [1, 2]", "7: channel.of.1.of.2.k", "under sweep"),
        ("k: 2", "k: 2, doppler_hz: 5", "7: channel.of.1.of.2.doppler_hz", "takes doppler_scale"),
        ("- rayleigh", "- raleigh", "6: channel.of.1.of.1", "Did you mean 'rayleigh'?"),
        ("- rayleigh", "- {m: 2}", "6: channel.of.1.of.1.model", "is required"),
        ("- rayleigh", "- nakagami", "6: channel.of.1.of.1.m", "is required by nakagami"),
        ("- rayleigh", "", "5: channel.of.1.of", "two"),
        (
            "- rayleigh",
            "- {model: rayleigh, doppler_scale: 2}",
            "6: channel.of.1.of.1.doppler_scale",
            "relative to the first",
        ),
        ("scale: 0.5", "scale: 500", "8: channel.of.2.doppler_scale", "100, got 500"),
        ("bell", "bel", "8: channel.of.2.spectrum", "Did you mean 'bell'?"),
        ("bell", "{coefficient: 1}", "8: channel.of.2.spectrum.name", "is required"),
        ("bell", "table", "8: channel.of.2.spectrum.frequencies", "is required"),
        (
            "bell",
            "{name: bell, coeficient: 1}",
            "8: channel.of.2.spectrum.coeficient",
            "Did you mean 'coefficient'?",
        ),
        (
            "bell",
            "{name: flat, coefficient: 1}",
            "8: channel.of.2.spectrum.coefficient",
            "unknown key 'coefficient' for flat",
        ),
        (
            "bell",
            "{name: restricted_jakes, frequency_interval: [1, 0.5]}",
            "8: channel.of.2.spectrum.frequency_interval",
            "got [1, 0.5]",
        ),
        (
            "2, spectrum: bell",
            "1.5, spectrum: asymmetric_jakes",
            "8: channel.of.2.spectrum",
            "symmetric",
        ),
        ("  of:\n    -", "  spectrum: flat\n  of:\n    -", "3: channel.spectrum", "of.1.spectrum"),
        ("absolute", "absolute\nsweep: {of.2.m: [1, 0.1]}", "10: sweep.of.2.m.2", "got 0.1"),
        ("absolute", "absolute\nsweep: {of.3.m: [1, 2]}", "10: sweep.of.3.m", "a list of 2"),
        ("absolute", "absolute\nsweep: {of.0.m: [1]}", "10: sweep.of.0.m", "position from 1"),
        ("absolute", "absolute\nsweep: {of.2.k: [1]}", "10: sweep.of.2.k", "'k' for nakagami"),
        ("absolute", "absolute\nsweep: {of.2.m.x: [1]}", "10: sweep.of.2.m.x", "single value"),
        ("absolute", "absolute\nsweep: {of.2: {m: [1, 2]}}", "10: sweep.of.2", "key, of.2.m"),
        ("absolute", "absolute\ncases: [{of.2.of.1.m: 1}]", "10: cases.1.of.2.of.1.m", "of.2.of"),
    ],
)
def test_an_error_inside_names_its_line_and_key(refusal, old, new, start, words):
    message = refusal(NESTED.replace(old, new, 1))
    assert message.startswith(f"my.yaml, line {start}: ")
    assert words in message


def test_branches_are_limited_over_all_depths(refusal):
    inner = f"{{model: mrc, of: [{', '.join(['rayleigh'] * 32)}]}}"
    text = f"channel: {{model: mrc, of: [{inner}, {inner}, rayleigh]}}"
    assert "at most 64 branches, nested ones included, got 65" in refusal(text)
    assert load("my.yaml", ["channel.of.3=null"]).cases


@pytest.mark.parametrize("axis", ["rms", "snr"])
def test_an_infinite_rms_needs_absolute_levels(refusal, axis):
    text = "channel: {model: ratio, of: [rayleigh, rayleigh], mean_snr_db: 0}\nlevel_axis: "
    message = refusal(text + axis)
    assert message.startswith("my.yaml, line 2: level_axis: ")
    assert "level_axis: absolute" in message
