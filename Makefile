PYTHON ?= python3
BIN := .venv/bin
KERNEL := $(shell find gossip_coverage_core/kernel -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

# A sourced ROS 2 is used as it is. Only a machine with none gets the Jazzy wheels.
ifdef ROS_DISTRO
VENV_FLAGS := --system-site-packages
EXTRAS := console,test,lint
else
EXTRAS := console,test,lint,ros
ACTIONS_FOR_TESTS := ros-test-msgs==2.0.3
endif
INSTALLED := .venv/installed-$(or $(ROS_DISTRO),wheels)

BIOME_VERSION := 2.6.12
BIOME_HOME := .venv/biome-$(BIOME_VERSION)
BIOME := $(BIOME_HOME)/node_modules/.bin/biome

.PHONY: setup demo console test lint lint-js fuzz bench paper

setup: $(INSTALLED)

$(INSTALLED): setup.py $(KERNEL)
	@other=$$(ls .venv/installed-* 2>/dev/null | grep -vx $@); test -z "$$other" || \
		{ echo "error: .venv was made for $${other#*-}: remove it, and run make again" >&2; exit 2; }
	$(PYTHON) -m venv $(VENV_FLAGS) .venv
	touch .venv/COLCON_IGNORE
	$(BIN)/pip install --quiet --editable ".[$(EXTRAS)]" $(ACTIONS_FOR_TESTS)
	touch $@

demo: setup
	$(BIN)/gossip-coverage demo lab

console: setup
	$(BIN)/gossip-coverage console warehouse --demo $(ARGS)

# A file's tests stay with one worker, which starts their fleet or browser once.
test: setup
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 \
		--dist loadfile --no-loadscope-reorder

lint: setup lint-js
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint gossip_coverage_core/kernel

# Only this needs Node. `make lint-js ARGS=--write` formats the files, and mends what it safely can.
lint-js: $(BIOME)
	$(BIOME) check --config-path .ci/biome-settings.json --error-on-warnings $(ARGS) gossip_coverage

$(BIOME):
	@command -v npm >/dev/null || { echo "error: linting JavaScript needs Node's npm" >&2; exit 2; }
	npm install --prefix $(BIOME_HOME) --no-audit --no-fund --ignore-scripts --loglevel error \
		@biomejs/biome@$(BIOME_VERSION)

# `make fuzz ARGS="frames --seconds 600"` takes one target, for longer.
fuzz: setup
	$(BIN)/pip install --quiet atheris
	nice $(BIN)/python test/fuzz/run.py $(ARGS)

# `make bench ARGS=--write` also puts the tables into docs/. `ARGS="--all --write"` renews them all.
bench: setup
	$(BIN)/pip install --quiet kmedoids
	$(BIN)/python -m benchmarks $(ARGS)

paper: setup
	$(BIN)/python -m benchmarks.paper $(ARGS)
