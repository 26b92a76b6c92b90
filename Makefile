PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
EXAMPLES := examples/alfl examples/alef

.PHONY: demo test lint benchmarks parsers install

demo: install
	$(BIN)/affixkit check grammars/calculator.ag
	echo '2 * (3 + 4)' | $(BIN)/affixkit parse grammars/calculator.ag
	mkdir -p build
	$(BIN)/affixkit aleph build examples/primes.ale -o build/primes.alice
	$(BIN)/affixkit alice run build/primes.alice -- 30

test: install
	$(BIN)/pytest -q -n auto $(TESTS)

lint: install $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: install $(VENV)/.benchmarks
	$(BIN)/python -m benchmarks $(ARGS)

parsers: install
	$(BIN)/python grammars/regenerate.py

# pip does not byte-compile a checkout, and without that every start may take twice as long.
install: $(VENV)/.examples
	@$(BIN)/python -m compileall -q affixkit aleph alice $(EXAMPLES)

$(VENV)/.examples: $(VENV)/.test $(EXAMPLES:=/pyproject.toml)
	$(PIP) --no-deps $(EXAMPLES:%=--editable %)
	@touch $@

.PRECIOUS: $(VENV)/.%
$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(PIP) --editable '.[$*]'
	@touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)
