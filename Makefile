# Each target sets up the virtual environment that it needs.
# On Windows, run make in a POSIX shell such as Git Bash.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS ?= Scripts
else
PYTHON ?= python3
SCRIPTS ?= bin
endif
# The peers of the benchmark need Python 3.12 or later.
PEER_PYTHON ?= $(shell benchmarks/find-python)
BIN = .venv/$(SCRIPTS)
# Each core has its own worker, so threads within one would only get in each other's way.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 8 --dist worksteal

.PHONY: demo serve site test studies test-long mutants lint docs bench

demo: .venv/installed
	$(BIN)/blendstaff derive theorem-2 --noise uniform
	$(BIN)/blendstaff solve examples/two_periods.toml
	$(BIN)/blendstaff compare examples/two_periods.toml
	$(BIN)/blendstaff schedule blendstaff/samples/synthetic_week.csv \
		--handle-time 4min --patience 3min --service-level 80/20 --fixed-wage 24 --shift 8h \
		--flexible-wage 28 --show-rate 85% --block 3h --report schedule.html

serve: .venv/installed-web
	$(BIN)/blendstaff serve

site: .venv/installed-site
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# The tests start many commands, so the bytecode is written first.
test: .venv/installed-dev
	$(BIN)/python -m compileall -q symbolic numeric proofs_check blendstaff
	$(PYTEST) -m "not study"

studies: .venv/installed-dev
	$(PYTEST) -m study

test-long: .venv/installed-dev
	EXAMPLES=500 $(PYTEST) -o faulthandler_timeout=0
	$(BIN)/blendstaff verify --examples 1000 --seed 11 --jobs 2

mutants: .venv/installed-dev
	$(BIN)/python -m tests.mutants --fields --seconds 10
	$(BIN)/python -m tests.mutants --seconds 4
	$(BIN)/python -m tests.proofs_check.alterations

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed-dev
	$(PYTEST) --update-docs -m writes_docs
	$(BIN)/python -m benchmarks.gaps docs/gaps.png
	$(BIN)/python docs/tools/primer_figure.py docs/primer.png
	$(BIN)/blendstaff sweep blendstaff/samples/pools.toml --vary pools.app.wage=0.14:0.7:49 \
	  --vary pools.agency.wage=0.14:0.7:49 --jobs 2 --plot docs/pools.png > /dev/null

bench: .venv/installed-dev .venv-peers/installed
	.ci/browser
	$(BIN)/python -m benchmarks.run .venv-peers/$(SCRIPTS)/python

# Every environment has this file, while its Python is python.exe on Windows.
.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@ .venv/installed

.venv-peers/installed: benchmarks/peers.txt
	$(or $(PEER_PYTHON),$(error set PEER_PYTHON to Python 3.12 or later)) -m venv .venv-peers
	.venv-peers/$(SCRIPTS)/pip install --quiet --requirement $<
	touch $@
