"""A formula's file beside the user's own `analytic` or `experiments`."""

import sys
from pathlib import Path

import pytest

import analytic
from experiments.own_formulas.calling import named
from experiments.own_formulas.importing import Neighbourhood


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True, parents=True)
        Path(name).write_text(text)


def loaded(file):
    path = Path(file).absolute()
    folder = Neighbourhood(path.parent)
    return folder, folder.run(path)


@pytest.mark.parametrize("name", ["analytic", "experiments"])
@pytest.mark.parametrize("home", ["formulas", "on_the_path"])
def test_the_users_package_is_the_one_that_their_formula_gets(name, home, monkeypatch):
    """Both of our packages have a module `errors` or `parameters` too."""
    monkeypatch.setenv("PYTHONPATH", "on_the_path")
    ours = dict(sys.modules)
    inner = "parameters" if name == "analytic" else "errors"
    late = f"def late():\n    from {name}.{inner} import WHOSE\n    return WHOSE\n"
    write({f"{home}/{name}/{each}.py": "WHOSE = 'mine'" for each in ("__init__", inner)})
    write({"formulas/f.py": f"from {name} import WHOSE\n{late}"})
    folder, module = loaded("formulas/f.py")
    with folder.entered():
        assert (module.WHOSE, module.late()) == ("mine", "mine")
    assert sys.modules == ours


def test_a_function_of_their_analytic_py_is_judged(save, cli):
    save("import analytic\ndef lcr(rho):\n    return analytic.Rayleigh().lcr(rho)")
    write({"analytic.py": "class Rayleigh:\n    def lcr(self, rho):\n        return 7 * rho"})
    assert "lcr disagrees" in cli("run my.yaml --formula mine.py:lcr").words


@pytest.mark.parametrize("file", ["f.py", "analytic.py"])
def test_otherwise_it_gets_ours(file, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    write({file: "import analytic", "experiments/a.yaml": "", "analytic/notes.py": ""})
    assert loaded(file)[1].analytic is analytic


def test_a_folder_that_ours_hides_is_named():
    write({"f.py": "from analytic.notes import x", "analytic/notes.py": "x = 1"})
    with pytest.raises(ImportError) as caught:
        loaded("f.py")
    assert "fadesim has a package analytic" in named(caught.value)
