PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
ARGS ?= --code steane --decoder grand

.PHONY: run test test-long test-lowest lint docs bench catalogue figures

run: $(VENV)/.run
	$(BIN)/framework run $(ARGS)

# The tests start many processes, and where Python writes no bytecode, each would compile the source anew.
test: $(VENV)/.dev
	$(BIN)/python -m compileall -q core plugins
	$(BIN)/pytest -q -n 2 -m "not long"

test-long: $(VENV)/.dev
	$(BIN)/pytest -q -n 2 -m long --dist worksteal

test-lowest: $(VENV)/lowest/.dev
	$(VENV)/lowest/bin/pytest -q -n 2 -m "not long" --sample 5

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.docs
	$(BIN)/sphinx-build -q -E -W --keep-going -d build/doctrees docs site

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ONLY)

catalogue: $(VENV)/.run
	$(BIN)/python -m scripts.catalogue

figures: $(VENV)/.run
	$(BIN)/python -m scripts.figures $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.dev $(VENV)/.docs $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@

# The oldest release of each dependency that pyproject.toml allows.
$(VENV)/lowest/.dev: pyproject.toml scripts/lowest.py
	$(PYTHON) -m venv --clear $(VENV)/lowest
	$(PYTHON) -m scripts.lowest > $(VENV)/lowest/pins.txt
	$(VENV)/lowest/bin/python -m pip install -q -c $(VENV)/lowest/pins.txt -e ".[test]"
	touch $@
