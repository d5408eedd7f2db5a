PYTHON ?= python3
BIN := .venv/bin

.PHONY: reproduce quick test bench reference clean

reproduce: .venv/base
	$(BIN)/capdp reproduce $(ARGS)

quick: .venv/base
	$(BIN)/capdp reproduce --quick $(ARGS)

test: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n 2
	tests/wheel.sh $(BIN)/python

bench: .venv/bench
	$(BIN)/python -m benchmarks $(ARGS)

# Keeps the rows, the report and the PNG figures. `capdp report` makes the rest again.
reference: .venv/base
	rm -rf results/reference
	$(BIN)/capdp reproduce --out results/reference
	rm results/reference/*/*.svg results/reference/*/*.pdf results/reference/*/table-*

clean:
	rm -rf .venv algorithms/__pycache__

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "capdp needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

EXTRAS_dev := [dev,dask,peers]
EXTRAS_bench := [bench]

.venv/base .venv/dev .venv/bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS_$(@F))'
	touch $@
