PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -rs --numprocesses=auto --maxprocesses=4 --dist=loadfile --no-loadscope-reorder

.PHONY: install demo test test-quick lint bench pin

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "wesm needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q wesm dispatch settlement office
	@touch $@

# The demo gets a home of its own, because what is loaded can never be deleted.
demo: install
	env -u DATABASE_URL WESM_HOME="$(CURDIR)/demo-home" $(BIN)/wesm demo

# With no Chromium on the PATH, it tries for Playwright's own. Failing that, the browser test says that it skipped.
test: install
	@command -v chromium || command -v chromium-browser || $(BIN)/playwright install --only-shell chromium || true
	$(PYTEST)

# The engine, the formulas and the loading of files. `is_quick` in tests/conftest.py gives the rule.
test-quick: install
	$(PYTEST) -m quick

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# PARTS may name some of: start month small_files dispatch timetable growth history aged bank meters estimates last_release
bench: install .venv-peers/installed
	$(BIN)/python -m tests.benchmarks $(PARTS)

# PyPSA and the PGLib grids are for the benchmark alone.
.venv-peers/installed: tests/benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement $<
	@touch $@

# Rewrites requirements.txt with the newest versions that pyproject.toml allows.
pin:
	rm -rf .venv
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip freeze --exclude-editable > requirements.txt
