# `make demo` and `make test` set up .venv first. docs/install.md has the details.
PYTHON ?= python3
BIN := .venv/bin
# The distribution of the ROS wheels. .venv remembers it, and cannot hold two.
INSTALLED_ROS := $(shell cat .venv/ros.done 2>/dev/null)
ROS ?= $(or $(INSTALLED_ROS),kilted)
ifeq ($(wildcard tools/ros-$(ROS).txt),)
$(error ROS must be kilted or jazzy, not $(ROS))
else ifneq ($(ROS),$(or $(INSTALLED_ROS),$(ROS)))
$(error .venv holds ROS $(INSTALLED_ROS): remove it to change to $(ROS))
endif
HAS_ROS := $(BIN)/python -c 'import drvg_msgs' 2>/dev/null
PYTEST := $(BIN)/pytest --quiet --numprocesses 2 --dist loadfile
INTERFACES := $(shell find src/drvg_msgs src/compat -type f)

# A ROS installation that the shell has sourced must not mix with the wheels in .venv.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH PYTHONPATH RMW_IMPLEMENTATION
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
ifdef ROS_DISTRO
unexport LD_LIBRARY_PATH
endif
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
# OpenBLAS's threads spin while they wait, and would take time from the other test processes.
export OPENBLAS_NUM_THREADS := 1
# The tests start hundreds of nodes, and each would compile drvg's sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-nodes test-library soak soak-drives soak-corridors kernels lint setup clean

demo: setup
	@mkdir -p out
	@if $(HAS_ROS); then command=up; else command=run; \
		echo 'There is no ROS in .venv, so the demo runs in one process.'; fi; \
	set -x; $(BIN)/drvg $$command rooms --json out/demo.json --plot out/demo.png

test: .venv/library.done
	$(MAKE) --jobs 2 kernels setup
	$(MAKE) --jobs 3 --keep-going lint test-nodes test-library

test-nodes:
	@if $(HAS_ROS); then set -x; $(PYTEST) test/ros; else echo 'There is no ROS in .venv to test.'; fi

# These give way to the nodes, which use the processor for as long as they run, even while they wait.
test-library:
	nice -n 19 $(PYTEST) --ignore test/ros

CASES ?= 10000
SEED ?= 0
soak: .venv/library.done
	cd test && ../$(BIN)/python -m soak --cases $(CASES) --seed $(SEED)

DRIVES ?= 2000
soak-drives: .venv/library.done
	cd test && ../$(BIN)/python -m soak --drives --cases $(DRIVES) --seed $(SEED)

CORRIDORS ?= 1000
soak-corridors: .venv/library.done
	cd test && ../$(BIN)/python -m soak --corridors --cases $(CORRIDORS) --seed $(SEED)

# Once, before the tests: else every worker and node would compile them at the same time.
kernels: .venv/library.done
	$(BIN)/python tools/compile-kernels.py

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: .venv/library.done .venv/ros.done

clean:
	rm -rf .venv build install log out

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv

.venv/library.done: pyproject.toml | $(BIN)/uv
	tools/venv-install --editable '.[dev]'
	@touch $@

.venv/ros.done: tools/setup-ros tools/ros-$(ROS).txt $(INTERFACES) | .venv/library.done
	tools/setup-ros $(ROS)
	@echo $(ROS) >$@
