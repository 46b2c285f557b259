PYTHON ?= python3
BIN := .venv/bin
RELEASE := 887e8ab

.PHONY: demo test lint bench soak

demo: .venv/.installed
	$(BIN)/radarnet up

test: .venv/.installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile -ra

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: .venv/.installed-bench .venv/release/.installed
	$(BIN)/python benchmarks/run.py

soak: .venv/.installed
	$(BIN)/python tests/soak.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "radarnet needs Python 3.11 or newer: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

# The first release, which the benchmarks run beside this checkout.
.venv/release/.installed: | $(BIN)/pip
	$(BIN)/python -m venv .venv/release
	mkdir -p .venv/release/source
	git archive $(RELEASE) | tar -x -C .venv/release/source
	.venv/release/bin/pip install --quiet .venv/release/source
	touch $@
