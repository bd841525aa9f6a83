"""The report and the index as headless Chromium shows them, offline."""

import os
import shutil

import pytest
from playwright.sync_api import Error, sync_playwright
from ruamel.yaml import YAML

from experiments.experiment import Plot
from experiments.output import write_index, write_report

MARKUP = '</title></pre><script>window.ran = 1</script> "$5" {{ 7 }} [bold] Рэлей 衰落'


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            system = shutil.which("chromium") or shutil.which("google-chrome")
            chromium = playwright.chromium.launch(executable_path=system)
        except Error:
            if os.environ.get("FADESIM_REQUIRE_BROWSER"):
                raise
            pytest.skip("Chromium is not installed")
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    tab = browser.new_page(offline=True, viewport={"width": 1280, "height": 720})
    tab.set_default_timeout(10_000)
    yield tab
    tab.close()


@pytest.fixture(scope="module")
def folder(browser, tmp_path_factory):
    return tmp_path_factory.mktemp("runs")


@pytest.fixture(scope="module")
def sweep(make_result_in, folder):
    cases = [{"m": m, "doppler_ratio": f} for m, f in ((1, 0.001), (1, 0.1), (1.3, 0))]
    cases.append({"m": 2, "doppler_ratio": 0, "simulate": False})
    result = make_result_in(folder / "sweep", cases, ["exact", "frozen"], title="Faster shadows")
    write_report(result)
    return result


@pytest.fixture(scope="module")
def awkward(make_result_in, folder):
    result = make_result_in(
        folder / "run #2 50%",
        [{"label": MARKUP, "expect": {"exact": "agrees"}}],
        title=MARKUP,
        description=MARKUP,
        config={"title": MARKUP, "stop": {"precision": 1e-5}, "seed": None},
        levels_db=(20.0,),
        plot=Plot(statistics=("lcr",)),
    )
    write_report(result)
    return result


def rows(page, selector):
    return [" ".join(text.split()) for text in page.locator(f"{selector} tr").all_inner_texts()]


def images_shown(page):
    return page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length")


def test_the_report_needs_no_other_file(page, sweep, tmp_path):
    alone = shutil.copyfile(sweep.report, tmp_path / "alone.html").as_uri()
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(alone)
    assert [url for url in requests if not url.startswith("data:")] == [alone]
    assert images_shown(page) == 4


def test_the_verdicts_come_first(page, sweep):
    page.goto(sweep.report.as_uri())
    card = page.locator(".overview li", has_text="frozen")
    assert " ".join(card.inner_text().split()).startswith(
        "frozen disagrees in 1 of 3 cases. Case m=1 f=0.1 disagrees at 27 of 41 levels. "
        "Worst ratio 0.302: LCR at −30 dB."
    )
    assert card.bounding_box()["y"] < 300
    wrong = next(row for row in rows(page, "#verdicts") if "disagrees" in row)
    assert wrong.startswith("frozen disagrees at 27 of 41 levels 0.302 LCR at −30 dB LCR disagrees")


def test_each_case_says_how_it_was_made_and_why_it_stopped(page, sweep):
    page.goto(sweep.report.as_uri())
    _, first, _, third, fourth = rows(page, "#cases")
    assert first.endswith("physical 2,000,000 500 limit on periods (max_periods) 0.042% 1.5")
    assert "constructed" in third
    assert fourth.endswith("theory only")
    assert "numpy 2.4.6" in " ".join(page.inner_text("#reproduce").split())


def test_the_validity_table_gives_the_range_of_f(page, sweep):
    page.goto(sweep.report.as_uri())
    assert "−20 ≤0.001 to 0.0142 ≤0.001 to 0.0329 ≤0.001 to 0.0484" in rows(page, "#validity")


def test_a_phone_does_not_scroll_sideways(page, sweep, awkward):
    page.set_viewport_size({"width": 375, "height": 700})
    for result in (sweep, awkward):
        page.goto(result.report.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_users_words_stay_text(page, awkward):
    page.goto(awkward.report.as_uri())
    assert page.title().startswith(MARKUP)
    for selector in ("h1", ".description", "#cases bdi"):
        assert page.inner_text(selector) == MARKUP
    assert page.locator("script").count() == 0


def test_the_config_shown_repeats_the_run(page, awkward):
    page.goto(awkward.report.as_uri())
    config = YAML(typ="safe", pure=True).load(page.inner_text("pre"))
    assert config == {**awkward.experiment.config, "seed": awkward.seed}


def test_an_inconclusive_formula_says_why_and_misses_its_expectation(page, awkward):
    page.goto(awkward.report.as_uri())
    assert "inconclusive at 1 of 1 level: too few crossings" in rows(page, "#verdicts")[1]
    assert "expected agrees, found inconclusive" in page.inner_text(".unmet")


def test_the_index_shows_every_run_and_its_links_survive_a_move(
    page, sweep, awkward, folder, tmp_path
):
    write_index([sweep, awkward], folder / "index.html", MARKUP)
    moved = shutil.copytree(folder, tmp_path / "moved")
    page.goto((moved / "index.html").as_uri())
    assert page.inner_text("h1") == MARKUP
    assert rows(page, "nav")[1] == (
        "Faster shadows exact agrees at 30 of 41 levels in the worst of 3 cases frozen disagrees "
        "at 27 of 41 levels in 1 case agrees at 30 of 41 levels in the worst of 2 cases"
    )
    assert images_shown(page) == 5
    page.click("#run-2 >> text=Full report")
    page.wait_for_selector("#reproduce")
    assert page.url == (moved / awkward.folder.name / "report.html").as_uri()
