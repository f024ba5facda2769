# Each target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint pictures validate r-check paper benchmark wheel platforms

demo: .venv/has-plain
	$(BIN)/minimaxwave demo

test: .venv/has-dev
	$(BIN)/pytest -q -n auto

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/panache lint paper/*.qmd paper/theorems/*.qmd paper/manuscript/*.qmd

pictures: .venv/has-dev
	$(BIN)/python docs/draw.py

# These four need R: see validation/install-r.sh.
validate: .venv/has-research
	$(BIN)/pytest -q -n auto validation

r-check: .venv/has-plain
	PATH="$(abspath $(BIN)):$$PATH" sh r/check.sh

paper: .venv/has-research
	$(BIN)/python paper/render.py

benchmark: .venv/has-research
	$(BIN)/python -m validation.benchmark

# The source archive, and from it a wheel for this Linux, in dist/. auditwheel runs patchelf.
wheel: .venv/has-wheels
	rm -rf build/wheel dist/minimaxwave-*
	MINIMAXWAVE_FOR_OTHERS=1 $(BIN)/python -m build --outdir build/wheel
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl
	mv build/wheel/*.tar.gz dist
	$(BIN)/twine check --strict dist/minimaxwave-*

platforms: .venv/has-wheels
	$(BIN)/python -m wheels.platforms

EXTRAS_wheels := [wheels]
EXTRAS_dev := [dev]
EXTRAS_research := [dev,paper,r]

.venv/has-%: pyproject.toml hatch_build.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.$(EXTRAS_$*)'
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv
