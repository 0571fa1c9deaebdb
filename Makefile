PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := app engine formats heuristics instances models numeric verify
# The editable install is a tree of links, so it is made again when the list of files changes.
# pip makes no bytecode for that tree, and with PYTHONDONTWRITEBYTECODE every start would parse it again.
FILES := $(shell find $(SOURCES) -type f -not -path '*/__pycache__/*' | sort | cksum | cut -d' ' -f1)
INSTALLED := $(VENV)/installed-$(FILES)

.PHONY: example install test lint soak soak-bounds mutation clean

example: install
	$(BIN)/schedcert solve example:shop

install: $(INSTALLED)

$(INSTALLED): pyproject.toml setup.py
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev]' --config-settings editable_mode=strict
	$(BIN)/python -m compileall -q build/__editable__*
	rm -f $(VENV)/installed-*
	touch $@

# Each worker keeps to one long stretch of tests, so two seldom make the same kernels or cases.
test: install
	$(BIN)/pytest -n auto --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p schedcert
	$(BIN)/lint-imports

soak: install
	PYTHONPATH=tests $(BIN)/python -m soak.trials
	PYTHONPATH=tests $(BIN)/python -m soak.constrained_trials
	PYTHONPATH=tests $(BIN)/python -m soak.larger_trials

# Checked code has other keys in the cache than unchecked code, and here a folder of its own too.
soak-bounds: install
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=build/checked-kernels PYTHONPATH=tests $(BIN)/python -m soak.checked_indices

mutation: install
	$(BIN)/python benchmarks/mutation.py

clean:
	rm -rf $(VENV) build dist *.egg-info
