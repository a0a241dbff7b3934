PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNEL := netsim/solver/kernel/kernel.c
BENCHMARKS ?= solver scaling trials noise fields fullwave filters tuner

.PHONY: demo test lint bench

demo: $(VENV)/.installed
	mkdir -p out
	$(BIN)/netsim sweep netlists/stub_match.net -o out/stub_match.s1p --plot out/stub_match.png

# One BLAS thread a worker: the workers already fill the cores.
test: $(VENV)/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q netsim
	status=0; for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || status=1; done; exit $$status

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	$(BIN)/python -m compileall -q netsim
	touch $@

$(VENV)/.installed-dev: pyproject.toml $(KERNEL) | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	$(BIN)/python -m compileall -q netsim
	touch $@ $(VENV)/.installed
