# `make demo` and `make test` need only Python 3.11 or later; they set up .venv themselves.
PYTHON ?= python3
SAGE ?= sage
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test test-sage lint docs notebooks bench install dist clean
.PHONY: check-install check-wheel check-sdist check-git check-debian

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# A stamp for each extra, so that a target installs no more than it needs.
$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[passagemath,$*]"
	touch $@

demo: $(VENV)/with-passagemath
	$(BIN)/pseries-basis "(n+1)^2*a(n+1) = (11*n^2+11*n+3)*a(n) + n^2*a(n-1)" --initial 1,3
	$(BIN)/pseries-basis "(n+1)^3*a(n+1) = (34*n^3+51*n^2+27*n+5)*a(n) - n^3*a(n-1)" --initial 1,5

test: $(VENV)/with-test
	$(BIN)/python tools/doctests.py pseries_basis
	$(BIN)/python -m pytest --numprocesses 2

# The same tests, of this checkout, in an existing SageMath, which needs pytest and hypothesis.
test-sage: export PYTHONPATH := $(CURDIR)$(if $(PYTHONPATH),:$(PYTHONPATH))
test-sage:
	$(SAGE) -python tools/doctests.py pseries_basis
	$(SAGE) -python -m pytest

lint: $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/with-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning -b html -d docs/_build/doctrees \
		docs docs/_build/html

# NOTEBOOKS=--store saves the outputs. See tools/notebooks.py for the other options.
notebooks: $(VENV)/with-notebooks
	$(BIN)/python tools/notebooks.py $(NOTEBOOKS)

# Set PEER to an interpreter that imports the authors' package, to time it too;
# DATA to the folder of the samples; BASELINE to another checkout, to run side by side.
bench: $(if $(PEER),,$(VENV)/with-passagemath)
	$(if $(PEER),$(PYTHON),$(BIN)/python) benchmarks/run.py $(BENCH) \
		$(if $(PEER),--peer "$(PEER)") $(if $(DATA),--data "$(DATA)") \
		$(if $(BASELINE),--baseline "$(BASELINE)")

install:
	$(SAGE) -python tools/install.py

dist: $(VENV)/with-build
	rm -rf dist
	$(BIN)/python -m build --quiet
	$(BIN)/twine check --strict dist/*

# Each installs into a temporary folder, and runs find_sum and the command line from there.
check-install: check-wheel check-sdist check-git check-debian
check-wheel check-sdist: dist
check-wheel check-sdist check-git check-debian:
	PYTHON="$(PYTHON)" bash tools/check_install.sh $(@:check-%=%)

clean:
	rm -rf $(VENV) build dist docs/_build *.egg-info
