# `make` sets up .venv and runs the main job. `make help` lists the rest.
PYTHON ?= python3
CONFIG ?= paper-140ghz
OUT ?= out
BIN := .venv/bin
PYTEST := pytest -q -n auto --maxprocesses 8 --dist worksteal
CAMPAIGN := $(BIN)/python -m pntrack_rtl.campaigns

.PHONY: run help test test-slow test-all oldest lint bench paper hardware studies benches soak proofs coverage mutation blame netlist tables pictures golden

run: .venv/base ## the main job on CONFIG: vectors, simulation, loss and report
	$(BIN)/pntrack run "$(CONFIG)" --out "$(OUT)/run"

help: ## this list
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 11

.venv/base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/all: .venv/base
	$(BIN)/python -m pip install --quiet -e '.[dev,synth,cluster]'
	touch $@

test: lint ## ruff, mypy and the fast tests, which also lint the HDL and run the proofs
	OMP_NUM_THREADS=1 $(BIN)/python -m $(PYTEST) -m "not slow"

test-slow: .venv/all ## the tests that `make test` leaves out
	OMP_NUM_THREADS=1 $(BIN)/python -m $(PYTEST) -m slow

test-all: test test-slow ## both of those

oldest: ## the tests, or only TESTS, with each dependency at its lower bound
	$(PYTHON) -m venv --clear build/oldest
	grep -oE '"[a-zA-Z0-9_-]+>=[0-9a-z.]+' pyproject.toml | sed 's/"//; s/>=/==/' >build/oldest/bounds.txt
	build/oldest/bin/python -m pip install --quiet -c build/oldest/bounds.txt -e '.[dev,synth,cluster]'
	OMP_NUM_THREADS=1 build/oldest/bin/python -m $(PYTEST) $(TESTS)

lint: .venv/all ## ruff and mypy alone
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/all ## each speed beside its baseline
	$(BIN)/python model/benchmarks/run.py

paper: .venv/base ## the paper's figures and the tables of docs/studies/paper.md
	$(BIN)/python model/studies/paper.py --out "$(OUT)/paper"

hardware: .venv/all ## the tables of resources and routed clock rates in docs/studies/hardware.md
	$(CAMPAIGN).hardware

studies: .venv/all ## the other measurements of the manual, into OUT
	for study in filters refine optimiser track_scaling; do \
	  $(BIN)/python model/studies/$$study.py --out "$(OUT)/$$study" || exit; done
	$(BIN)/python model/studies/grants.py

benches: .venv/base ## the cocotb benches on random configurations
	$(CAMPAIGN).benches

soak: .venv/base ## 10^8 samples over random configurations, and as many over random schedules
	$(CAMPAIGN).soak
	$(CAMPAIGN).soak --grants

proofs: .venv/all ## the formal proofs at all their sizes
	$(CAMPAIGN).proofs

coverage: .venv/base ## line and toggle coverage of the HDL
	$(CAMPAIGN).coverage

mutation: .venv/base ## faults planted in kits, and how many their run.sh catches
	$(CAMPAIGN).mutation

blame: .venv/base ## how often compare names the faulty block
	$(CAMPAIGN).blame --faults 70 --seed 47

netlist: .venv/all ## a synthesised netlist against the vectors
	$(CAMPAIGN).netlist

golden: .venv/base ## writes the sets in vectors/ again, after an intended change of the bits
	for set in vectors/*/; do $(BIN)/pntrack vectors "$$set/config.toml" --out "$$set" --bare --force || exit; done

tables: .venv/base ## writes the manual's tables of keys and registers again
	$(BIN)/python model/studies/manual_tables.py

pictures: .venv/base ## draws the manual's diagrams again
	$(BIN)/python model/studies/pictures.py
