# Each target first sets up .venv, so a fresh clone needs only Python 3.11+ and make.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready
SCALE ?= desk
STUDIES := sublot-sweep lot-streaming lot-streaming-auto annealing-milp annealing-groups \
	genetic-milp genetic-islands genetic-problems genetic-topologies genetic-policies \
	bee-population bee-rivals bee-small bee-large bee-large-table-2 two-stage-small two-stage-large

.PHONY: demo desk setup test test-slow lint

demo: $(READY)
	$(BIN)/lsbench run

# The papers' studies, then a verdict on each claim. SCALE=quick takes a few minutes.
desk: $(READY)
	for study in $(STUDIES); do $(BIN)/lsbench run experiment=$$study scale=$(SCALE) || exit; done
	$(BIN)/lsbench verdicts --out results/$(SCALE)

setup: $(READY)

test: $(READY)
	$(BIN)/pytest -q -n 2 -m "not slow"

test-slow: $(READY)
	$(BIN)/pytest -q -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
