# `make demo` and `make test` need only Python 3.11 or later; they set up .venv themselves.
PYTHON ?= python3
SAGE ?= sage
VENV := .venv
BIN := $(VENV)/bin

# A doctest that needs one of these runs only where it can be imported.
OPTIONAL = $(shell $(1) -c "import importlib.util as u; \
	print(','.join(['sage'] + [tag for tag, m in (('ore_algebra', 'ore_algebra'), \
	('plotting', 'sage.plot')) if u.find_spec(m) and u.find_spec(m).origin]))")
DOCTESTED := pseries_basis

.PHONY: demo test lint bench install clean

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
	$(BIN)/python -m sage.doctest --environment=sage.all__sagemath_symbolics --force-lib \
		--nthreads 2 --optional=$(call OPTIONAL,$(BIN)/python) $(DOCTESTED)
	$(BIN)/python -m pytest

lint: $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Set PEER to an interpreter that imports the authors' package, to time it too.
bench: $(if $(PEER),,$(VENV)/with-passagemath)
	$(if $(PEER),$(PYTHON),$(BIN)/python) benchmarks/run.py $(if $(PEER),--peer "$(PEER)") $(BENCH)

# NumPy, the only dependency, comes with SageMath.
install:
	$(SAGE) -pip install --no-deps .

clean:
	rm -rf $(VENV) build dist docs/_build *.egg-info
