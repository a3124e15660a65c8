# Each target sets up the virtual environment that it needs.
PYTHON ?= python3
# The peers of the benchmark need Python 3.12 or later.
PEER_PYTHON ?= $(shell benchmarks/find-python)
BIN = .venv/bin

.PHONY: demo test test-long mutants lint docs bench

demo: .venv/installed
	$(BIN)/blendstaff derive theorem-2 --noise uniform
	$(BIN)/blendstaff solve examples/two_periods.toml
	$(BIN)/blendstaff compare examples/two_periods.toml
	$(BIN)/blendstaff plan blendstaff/samples/synthetic_week.csv \
		--handle-time 4min --patience 3min --fixed-wage 24 --flexible-wage 28 \
		--waiting-cost 15 --abandon-cost 6 --show-rate 0.85 --show-correlation 0.05 \
		--report plan.html

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 8

test-long: .venv/installed-dev
	EXAMPLES=500 $(BIN)/pytest -q -n auto --maxprocesses 8
	$(BIN)/blendstaff verify --examples 1000 --seed 11 --jobs 2

mutants: .venv/installed-dev
	$(BIN)/python -m tests.mutants
	$(BIN)/python -m tests.proofs_check.alterations

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 8 --update-docs -m writes_docs
	$(BIN)/python -m benchmarks.gaps docs/gaps.png

bench: .venv/installed-dev .venv-peers/installed
	$(BIN)/python -m benchmarks.run .venv-peers/bin/python

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed

.venv-peers/installed: benchmarks/peers.txt
	$(or $(PEER_PYTHON),$(error set PEER_PYTHON to Python 3.12 or later)) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement $<
	touch $@
