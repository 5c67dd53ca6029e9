PYTHON ?= python3 python3.13 python3.12 python3.11
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --override overrides.txt --constraint constraints.txt
# More workers than cores, since real nodes mostly wait. Rewritten assertions are worth keeping between runs.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -q --dist worksteal
# As `requires-python` has it. Debian ships ensurepip apart, and a free-threaded build lacks wheels.
SUITS := import ensurepip, sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14) or "t" in sys.abiflags)
FOUND = $(shell for python in $(PYTHON); do $$python -c '$(SUITS)' 2>/dev/null && echo $$python && break; done)
NOT_FOUND = This needs Python 3.11, 3.12 or 3.13 with its venv module, and found none among: $(PYTHON). \
	Install one (on Debian or Ubuntu, with python3-venv), or name it: make PYTHON=/path/to/python3.13
# Set on the command line. The variable of that name in the environment is the system's own.
LANGUAGE :=
FOLDER := screenshots
TARGET := records frames exports invites backups rosters
SECONDS := 60

.PHONY: install demo test quick fuzz lint bench catalogues screenshots

install: .venv/.installed
	$(BIN)/python -m compileall -q selection protocol node simulations
	$(BIN)/python -m node.building

demo: install
	$(BIN)/assembly demo

test: install .venv/.installed-dev
	$(PYTEST) -n 6

quick: .venv/.installed-dev
	$(PYTEST) -n 3 -p tests.quick -m "not slow"

fuzz: .venv/.installed-dev
	$(INSTALL) --editable '.[fuzz]'
	status=0; for target in $(TARGET); do $(BIN)/python -m tests.fuzz $$target $(SECONDS) || status=1; done; exit $$status

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m node.building lint

catalogues: .venv/.installed
	$(BIN)/python -m node.words.extraction $(LANGUAGE)

screenshots: install .venv/.installed-dev
	ASSEMBLY_LANGUAGE=$(LANGUAGE) ASSEMBLY_SCREENSHOTS="$(FOLDER)" $(BIN)/pytest -q tests/node/web/test_phone.py

bench: install .venv/.installed-dev
	$(BIN)/assembly bench

$(BIN)/uv:
	$(or $(FOUND),$(error $(NOT_FOUND))) -m venv --clear .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv==0.13.15

.venv/.installed: pyproject.toml constraints.txt overrides.txt | $(BIN)/uv
	@$(BIN)/python -c '$(SUITS)' || { echo "The Python in .venv does not suit. Delete .venv and run make again."; exit 1; }
	$(INSTALL) --compile-bytecode --editable '.[app]'
	touch $@

.venv/.installed-dev: .venv/.installed
	$(INSTALL) --compile-bytecode --editable '.[dev]'
	touch $@
