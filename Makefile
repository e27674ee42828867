PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint bench docs

setup: .venv/installed

# uv installs in seconds; pip takes over where only it knows the way to the packages.
.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rcm needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --constraint constraints.txt --editable '.[dev,dask,opendss]' \
		|| $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,dask,opendss]'
	$(BIN)/python -m compileall -q rcm_core flows
	touch $@

# The oldest DuckDB that must be able to open the results.
.venv/duckdb-1.4: | .venv/installed
	$(BIN)/python -m pip install --quiet --no-deps --target $@ duckdb==1.4.5

demo: setup
	$(BIN)/rcm demo --out demo

test: setup .venv/duckdb-1.4
	RCM_TEST_DUCKDB_14="$(CURDIR)/.venv/duckdb-1.4" $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ONLY)

docs: setup
	$(BIN)/python -m docs.generate
