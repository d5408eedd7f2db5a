PYTHON ?= python3
BIN := .venv/bin

# The tests start hundreds of processes, and without bytecode each would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: reproduce quick check test lint pytest wheel bench reference clean

reproduce: .venv/base
	$(BIN)/capdp reproduce $(ARGS)

quick: .venv/base
	$(BIN)/capdp reproduce --quick $(ARGS)

check: .venv/dev
	$(MAKE) -j 2 lint pytest NICE=nice ARGS="-m 'not slow' $(ARGS)"

# Many tests wait for a time limit or another process. At a low priority, the other checks use those gaps.
test: .venv/dev
	$(MAKE) -j 3 lint pytest wheel NICE=nice

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(NICE) $(BIN)/mypy

pytest: .venv/bytecode
	$(BIN)/python -m compileall -q algorithms harness
	$(BIN)/pytest -q -n 2 --dist worksteal $(ARGS)

wheel: .venv/bytecode
	$(NICE) tests/wheel.sh $(BIN)/python

bench: .venv/bench
	$(BIN)/python -m benchmarks $(ARGS)

# Keeps the rows, the report and the PNG figures. `capdp report` makes the rest again.
reference: .venv/base
	rm -rf results/reference
	$(BIN)/capdp reproduce --out results/reference
	rm results/reference/*/*.svg results/reference/*/*.pdf results/reference/*/fig-*.csv results/reference/*/table-* results/reference/*/setup.*

clean:
	rm -rf .venv algorithms/__pycache__

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "capdp needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv

EXTRAS_dev := [dev,dask]
EXTRAS_bench := [bench]
PROJECT = --editable '.$(EXTRAS_$(@F))'

# uv installs in a fraction of pip's time, but does not read pip's settings, such as a mirror. pip cannot
# install the oldest versions, so it never stands in when those are asked for.
.venv/base .venv/dev .venv/bench: pyproject.toml | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python $(PROJECT) \
		|| { [ "$${UV_RESOLUTION:-highest}" = highest ] && $(BIN)/pip install --quiet $(PROJECT); }
	touch $@

# A first import compiles bytecode, which both workers and the wheel's check would all do at once. If collecting fails,
# the tests say why.
.venv/bytecode: .venv/dev
	-$(BIN)/pytest --collect-only >/dev/null
	touch $@
