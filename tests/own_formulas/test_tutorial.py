"""The tutorial, carried out from its own text."""

import re
import runpy
import sys
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs/tutorial.md").read_text(encoding="utf-8")
NUMBER = re.compile(r"-?\d+\.\d+")


def shows(output, quoted):
    """Another platform may round a few samples differently, and so move the last digits."""
    pattern = r"(-?\d+\.\d+)".join(map(re.escape, NUMBER.split(" ".join(quoted.split()))))
    found = re.search(pattern, output)
    pairs = zip(found.groups(), NUMBER.findall(quoted), strict=True) if found else ()
    return found and all(abs(float(one) - float(other)) < 0.002 for one, other in pairs)


def test_it_goes_from_a_mistake_to_a_figure(cli, simulated, drawing, monkeypatch, request):
    statuses, batches = [], []
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL):
        if language == "sh":
            result = cli(text.removeprefix("fadesim "))
            statuses.append(result.exit_code)
            batches.append(len(simulated))
        elif language == "text":
            assert shows(result.words, text), result.output
        elif language == "diff":
            old, new = (line[1:] for line in text.splitlines())
            Path("mine.py").write_text(Path("mine.py").read_text().replace(old, new))
        else:
            Path(text.split()[1]).write_text(text)
    assert statuses == [1, 0]
    assert batches[0] == batches[1] > 0
    promised = re.findall(r"`(selection/[\w./]+)`", PAGE)
    assert "selection/figures/lcr.pdf" in promised
    assert all(Path(path).stat().st_size for path in promised)

    monkeypatch.syspath_prepend(Path.cwd())
    request.addfinalizer(lambda: sys.modules.pop("mine", None))
    runpy.run_path("test_mine.py")["test_my_lcr"]()
