PYTHON ?= python3
NAME ?= nsfnet_w16_f4
BIN := .venv/bin

TARGETS := scenario test test-long install lint bench validate paper capacities schema
.PHONY: $(TARGETS)

# make takes any VARIABLE=value, so `name=mine` or `W=32` would run something else without a word.
GIVEN := $(foreach v,$(.VARIABLES),$(if $(filter command line,$(origin $v)),$v))
KNOWN := NAME|ARGS|PYTHON.*|BIN|SHELL|CI|TERM|COLUMNS|LINES|PATH|HOME|LANG|TMPDIR|MPL.*|[A-Z]+_[A-Z_]+
ifneq ($(filter scenario,$(or $(MAKECMDGOALS),scenario)),)
STRAY := $(shell printf '%s\n' $(GIVEN) | grep -Evx '$(KNOWN)') $(filter-out $(TARGETS),$(MAKECMDGOALS))
ifneq ($(strip $(STRAY)),)
$(error '$(strip $(STRAY))' means nothing here. Write: make scenario NAME=mine ARGS="--set fibers=8")
endif
endif

scenario: .venv/.core
	@$(BIN)/simpy-rwa run "$(NAME)" $(ARGS)

test: .venv/.all
	$(BIN)/pytest -q -n 2 -m "not long" $(ARGS)

test-long: .venv/.all
	$(BIN)/pytest -q -n 2 -m long $(ARGS)

install: .venv/.all

lint: .venv/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/.all
	$(BIN)/python -m tests.measurements.benchmarks $(ARGS)

validate: .venv/.all
	$(BIN)/python -m tests.measurements.validation $(ARGS)

paper: .venv/.all
	$(BIN)/python -m tests.measurements.paper $(ARGS)

capacities: .venv/.all
	$(BIN)/python -m tests.measurements.capacities $(ARGS)

schema: .venv/.core
	$(BIN)/python -c 'import json; from simpy_rwa.scenario.schema import Settings; print(json.dumps(Settings.model_json_schema(), indent=1))' > scenarios/scenario.schema.json

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("simpy-rwa needs Python 3.11 or later; name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.core: setup.cfg | $(BIN)/pip
	@echo "Installing simpy-rwa into .venv (once, about a minute)"
	@$(BIN)/pip install --quiet --disable-pip-version-check -e .
	@touch $@

.venv/.all: setup.cfg | $(BIN)/pip
	@echo "Installing simpy-rwa with every extra into .venv (once, about a minute)"
	@$(BIN)/pip install --quiet --disable-pip-version-check -e ".[cluster,gym,topologies,dev]"
	@touch .venv/.core $@
