# Each target does its own set-up. It needs Python 3.11 or later; name another with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench docs clean

run: .venv/for-running
	@$(BIN)/rastertwin $(ARGS)

test: lint
	@sh .ci/system-packages
	$(BIN)/pytest $(ARGS)

lint: .venv/for-testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/for-running
	$(BIN)/pip install --quiet embreex
	$(BIN)/rastertwin bench --group all $(ARGS)

docs: .venv/for-testing
	@sh .ci/system-packages
	$(BIN)/python docs/generate.py

clean:
	rm -rf .venv build dist *.egg-info .*_cache .hypothesis

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Rastertwin needs Python 3.11 or later: try make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv || { echo "Install Python's venv module first (Debian, Ubuntu: apt install python3-venv)."; exit 2; }

.venv/for-running: pyproject.toml | $(BIN)/pip
	@echo "Installing Rastertwin and its libraries into .venv ..."
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/for-testing: pyproject.toml | $(BIN)/pip
	@echo "Installing Rastertwin and its test tools into .venv ..."
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/for-running
