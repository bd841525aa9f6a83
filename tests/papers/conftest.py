import pytest
from typer.testing import CliRunner

from experiments.cli.app import app


@pytest.fixture
def fadesim(tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
