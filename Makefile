PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --numprocesses 2 --dist loadfile

.PHONY: run kernels quick test lint benchmarks screenshots

run: .venv/app.stamp
	$(BIN)/python -m dopt_core app

# Fills the cache on disk, or each test worker and server would compile for itself.
kernels: .venv/test.stamp
	$(BIN)/python -c 'from dopt_core.search import warmup; warmup.warm_up()'

quick: .venv/lint.stamp kernels
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(PYTEST) -m 'not slow' --durations 5

test: kernels
	$(PYTEST) --durations 20

lint: .venv/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/peers.stamp
	$(BIN)/python -m benchmarks

screenshots: .venv/test.stamp
	$(BIN)/python -m docs.screenshots

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/app.stamp: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# Each of the other stamps is named after the extra that it installs.
.venv/%.stamp: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
