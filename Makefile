# `make` installs into .venv and regenerates every default study, on all cores or CORES=2.
# FLAGS=--show-log shows Snakemake's log. PYTHON=python3.12 names the Python to install with.
PYTHON ?= python3
COMMIT ?= HEAD
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
# pip leaves an editable package uncompiled, and where Python may not write bytecode, every job would compile it.
COMPILE := $(BIN)/python -m compileall -q fas
STUDY := $(BIN)/fas study $(if $(CORES),--cores $(CORES)) $(FLAGS)
# The pinned versions install on these.
IS_SUPPORTED := -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))'
# An earlier try may have left a .venv with an old Python, or without pip.
NEW_VENV := $(shell $(BIN)/python $(IS_SUPPORTED) 2>/dev/null && test -e $(BIN)/pip || echo venv)
PARALLEL := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: venv all quick baselines records test-solver test-browser test test-workflow test-install test-cluster lint docs bench seeded study-cost schema commands examples

all: .venv/.core
	$(STUDY)

quick: .venv/.core
	$(STUDY) config/quick.yaml

examples: .venv/.core
	$(STUDY) config/examples/*.yaml

baselines: .venv/.core
	$(STUDY) config/baselines.yaml

records: .venv/.core
	$(STUDY) config/records.yaml

test: .venv/.test
	$(BIN)/pytest $(PARALLEL)

# Faults and reruns through Snakemake. `make test` runs one whole study, the tutorial's.
test-workflow: .venv/.test
	$(BIN)/pytest $(PARALLEL) -m "workflow and not install"

test-install: .venv/.test .venv/.dev .venv/.cluster
	$(BIN)/pytest -m install

# Needs Debian's nec2c.
test-solver: .venv/.test
	$(BIN)/pytest -m solver

# Needs Chromium and its driver on the PATH: Debian's chromium and chromium-driver.
test-browser: .venv/.test .venv/.browser
	$(BIN)/pytest -m browser

# Needs root, and the SLURM and Grid Engine packages that .ci/run lists.
test-cluster: .venv/.test .venv/.cluster
	scratch=$$(mktemp -d) && trap 'rm -rf "$$scratch"' EXIT && \
	$(BIN)/python tests/cluster/schedulers.py "$$scratch" $(BIN)/pytest -m cluster -rP

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# Into site/html/. Any warning, such as that of a broken link, fails it.
docs: .venv/.docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs --doctree-dir site/.cache/doctrees . site/html

# For example: make bench BENCH="kernel genetic --slow"
bench: .venv/.bench
	$(BIN)/python -m benchmarks $(BENCH)

# Seeded searches on COMMIT and on the working tree; it fails if a layout or a level differs.
seeded: .venv/.core
	$(BIN)/python -m benchmarks.seeded $(COMMIT)

# The CPU time of whole studies on COMMIT and on the working tree.
study-cost: .venv/.core
	$(BIN)/python -m benchmarks.study_cost $(COMMIT)

schema: .venv/.core
	$(BIN)/python -m fas.study.plan.schema > config/study.schema.json

commands: .venv/.core
	$(BIN)/python docs/commands.py > docs/commands.md

venv:
	@$(PYTHON) $(IS_SUPPORTED) 2>/dev/null || { \
	  echo "fas needs Python 3.11 to 3.14, but $(PYTHON) is $$($(PYTHON) --version 2>/dev/null || echo missing)." \
	    "Install one of those, and name it, as in: make PYTHON=python3.12" >&2; exit 1; }
	rm -f $(BIN)/python*
	$(PYTHON) -m venv .venv

.venv/.%: pyproject.toml constraints.txt $(NEW_VENV)
	$(INSTALL) ".$(if $(filter core,$*),,[$*])"
	$(COMPILE)
	touch $@
