PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --override overrides.txt --constraint constraints.txt

.PHONY: install demo test lint bench

install: .venv/.installed
	$(BIN)/python -m compileall -q selection protocol node simulations

demo: install
	$(BIN)/assembly demo

test: install .venv/.installed-dev
	$(BIN)/pytest -q -n 3 --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install .venv/.installed-dev
	$(BIN)/assembly bench

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv==0.13.15

.venv/.installed: pyproject.toml constraints.txt overrides.txt | $(BIN)/uv
	$(INSTALL) --compile-bytecode --editable .
	touch $@

.venv/.installed-dev: .venv/.installed
	$(INSTALL) --compile-bytecode --editable '.[dev]'
	touch $@
