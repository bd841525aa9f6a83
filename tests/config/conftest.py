import pytest

from experiments.config import ConfigError, load


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Save text or bytes as my.yaml in the working folder."""
    monkeypatch.chdir(tmp_path)

    def write(content):
        raw = content.encode() if isinstance(content, str) else content
        (tmp_path / "my.yaml").write_bytes(raw)
        return "my.yaml"

    return write


@pytest.fixture
def refusal(write):
    """The message with which a config is refused."""

    def refusal(content, *overrides):
        with pytest.raises(ConfigError) as caught:
            load(write(content), overrides)
        return str(caught.value)

    return refusal
