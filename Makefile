PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks screenshots

run: .venv/app.stamp
	$(BIN)/python -m dopt_core app

test: .venv/test.stamp
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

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
