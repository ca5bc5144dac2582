PYTHON ?= python3
BIN := .venv/bin
KERNEL := $(shell find gossip_coverage_core/kernel -name '*.pyx' -o -name '*.pxd' -o -name '*.h')

# A sourced ROS 2 is used as it is. Only a machine with none gets the Jazzy wheels.
ifdef ROS_DISTRO
VENV_FLAGS := --system-site-packages
EXTRAS := test,lint
else
EXTRAS := test,lint,ros
ACTIONS_FOR_TESTS := ros-test-msgs==2.0.3
endif
INSTALLED := .venv/installed-$(or $(ROS_DISTRO),wheels)

.PHONY: setup demo test lint fuzz bench paper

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

test: setup
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint gossip_coverage_core/kernel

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
