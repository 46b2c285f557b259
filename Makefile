PYTHON ?= python3
BIN := .venv/bin
RELEASE := 79fec1d
# uv is several times quicker, but reads none of pip's settings, such as a mirror.
INSTALLER ?= pip
INSTALL.pip = $(BIN)/pip --python $(@D) install --quiet
INSTALL.uv = $(BIN)/uv pip install --python $(@D) --quiet
INSTALL = $(INSTALL.$(INSTALLER))
# Or each of the tests' hundreds of processes would compile its modules anew.
unexport PYTHONDONTWRITEBYTECODE

FORMATS := tests/truth_server/trajectories/formats
SMOKE := tests/minimum/smoke.py \
	tests/deploy/test_engines.py::test_the_current_context_is_followed_and_an_unknown_one_refused \
	$(FORMATS)/test_documents.py::test_every_format_gives_the_same_fixes \
	$(FORMATS)/test_aivdm.py \
	$(FORMATS)/test_asterix.py::test_a_capture_of_tracks_runs_past_midnight

.PHONY: demo test minimum lint bench soak

demo: .venv/.installed
	$(BIN)/radarnet up

# Three workers keep two cores busy, as many tests wait on a live network's clock.
test: .venv/.installed-dev
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder -ra --durations 20

# Old libraries call what newer ones have deprecated, which is no fault of radarnet's.
minimum: .venv/minimum/.installed
	.venv/minimum/bin/pytest -q -p no:cacheprovider -W ignore::DeprecationWarning $(SMOKE)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: .venv/.installed-bench .venv/release/.installed-$(RELEASE)
	$(BIN)/python benchmarks/run.py

soak: .venv/.installed
	$(BIN)/python tests/soak.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "radarnet needs Python 3.11 or newer: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/pip
	$(BIN)/pip install --quiet uv

.venv/.installed: pyproject.toml | $(BIN)/$(INSTALLER)
	$(INSTALL) --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/$(INSTALLER)
	$(INSTALL) --editable '.[$*]'
	touch $@

.venv/minimum/.installed: pyproject.toml tests/minimum/pins.py | $(BIN)/$(INSTALLER)
	$(BIN)/python -m venv --clear --without-pip $(@D)
	$(BIN)/python tests/minimum/pins.py > $(@D)/pins.txt
	$(INSTALL) --editable . --requirement $(@D)/pins.txt httpx psutil pytest pytest-timeout
	touch $@

# The last release, which the benchmarks run beside this checkout.
.venv/release/.installed-$(RELEASE): | $(BIN)/pip
	$(BIN)/python -m venv --clear .venv/release
	mkdir -p .venv/release/source
	git archive $(RELEASE) | tar -x -C .venv/release/source
	.venv/release/bin/pip install --quiet .venv/release/source
	touch $@
