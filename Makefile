PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP ?= $(BIN)/python -m pip --disable-pip-version-check
INSTALL := $(PIP) install --quiet -c constraints.txt -e
UV := $(BIN)/uv --native-tls
LOWEST ?= .venv-lowest

.PHONY: demo test lint bench test-lowest test-setup test-windows

demo: $(VENV)/installed
	$(BIN)/krplan demo

test: $(VENV)/installed-dev
	$(BIN)/pytest -n 3 --dist loadgroup

# The tests with the oldest libraries that pyproject.toml allows. Some: ONLY=tests/flows
test-lowest: $(VENV)/installed-dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(UV) pip compile --quiet --resolution lowest-direct --extra dask --python $(LOWEST) \
		pyproject.toml > $(LOWEST)/pins.txt
	$(UV) pip install --quiet --python $(LOWEST) -r $(LOWEST)/pins.txt -e '.[dev]'
	$(LOWEST)/bin/pytest -n 3 --dist loadgroup $(ONLY)

test-setup: $(VENV)/installed-dev
	KRPLAN_TEST_SETUP=1 $(BIN)/pytest tests/test_setup.py

# On a Windows Python under Wine. Some tests only: ONLY=tests/tasks/project
test-windows: $(VENV)/installed-dev
	LINUX_PYTHON=$(BIN)/python .ci/windows $(ONLY)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# One of them: make bench ONLY=pipeline
bench: $(VENV)/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/installed
