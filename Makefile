PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest

.PHONY: demo test test-lowest lint check benchmark

demo: .venv/installed
	$(BIN)/fadesim run quickstart

test: .venv/installed-for-development
	$(BIN)/python -m pytest -n auto --dist loadfile

# The oldest release that pyproject.toml allows of each library. TESTS=tests/config runs a part.
test-lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/venv/bin/python -m pytest $(or $(TESTS),-n auto --dist loadfile)

lint: .venv/installed-for-development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: .venv/installed
	$(BIN)/fadesim check

benchmark: .venv/installed
	$(BIN)/python -m benchmarks.verdict
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.systems

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-for-development: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test,lint]'
	touch $@ .venv/installed

$(LOWEST)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --upgrade --target $(LOWEST)/uv uv
	$(LOWEST)/uv/bin/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)/venv
	$(LOWEST)/uv/bin/uv pip install --quiet --python $(LOWEST)/venv --resolution lowest-direct --editable '.[test]'
	touch $@
