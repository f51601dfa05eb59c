PYTHON ?= python3
BIN := .venv/bin
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2

# The core: protocols, their rectangles, and the proof. These tests need no browser, TeX, Dask or Sphinx.
CORE := tests/protocols tests/rectangles/test_*.py tests/lowrank/proof tests/test_named_masks.py tests/test_architecture.py
BIOME := npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings

.PHONY: demo check lint-python test test-slow test-oldest lint docs pictures picture

demo: .venv/.installed
	$(BIN)/protile verify matplotlib:elevation --mask toeplitz:p=3 -k 2

check: lint-python
	if command -v npx >/dev/null; then $(BIOME); else echo "Without Node.js, the pages' scripts are not linted."; fi
	$(PYTEST) -m "not slow" $(CORE)

test: .venv/.installed-test
	$(PYTEST) -m "not slow"

test-slow: .venv/.installed-test
	$(PYTEST) -m slow

test-oldest: .venv-oldest/.installed
	$(subst $(BIN),.venv-oldest/bin,$(PYTEST)) -m "not slow"

lint: lint-python
	$(BIOME)

lint-python: .venv/.installed-check
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/.installed-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --write-all --fresh-env docs build/docs

pictures: picture .venv/.installed-test
	for script in docs/images/*.py; do $(BIN)/python $$script || exit; done

picture: .venv/.installed
	$(BIN)/python -m experiments.overview docs/overview.svg

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	touch $@

.venv/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@

.venv/.installed-check: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[check,lint]"
	touch $@

.venv/.installed-test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@ .venv/.installed .venv/.installed-check .venv/.installed-docs

# The oldest versions have wheels only for Python 3.11 and 3.12.
.venv-oldest/.installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	.venv-oldest/bin/python .ci/floors.py > .venv-oldest/floors.txt
	.venv-oldest/bin/python -m pip install --quiet --constraint .venv-oldest/floors.txt --editable ".[test]"
	touch $@
