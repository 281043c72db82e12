PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --editable
# To install is to compile the kernels that have changed, so do it again if there are any.
COMPILE := $(BIN)/python -m mapfasp.system.kernels || $(INSTALL) . --no-deps

.PHONY: run build test

run: build
	$(BIN)/mapfasp crosscheck instances --strict

build: $(VENV)/.installed
	$(COMPILE)

# Tests start hundreds of processes, which should find bytecode even where Python writes none.
test: $(VENV)/.installed-dev
	$(COMPILE)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m compileall -q mapfasp
	$(BIN)/pytest -q -n auto --dist worksteal

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml hatch_build.py | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.installed-dev: pyproject.toml hatch_build.py | $(BIN)/python
	$(INSTALL) ".[dev]"
	touch $@ $(VENV)/.installed
