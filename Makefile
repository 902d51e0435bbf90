PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench

# `make run` builds the synthetic demo; `make run STUDY=study.yml` builds a study.
run: $(VENV)/.installed
	"$(BIN)/sojourn" run $(if $(STUDY),"$(STUDY)")

test: $(VENV)/.installed-test $(VENV)/old-duckdb
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4 --dist loadfile

# `make bench ONLY="cold demo"` runs some of the benchmarks.
bench: $(VENV)/.installed-bench
	"$(BIN)/python" benchmarks/run.py $(ONLY)

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/sqlfluff" lint models tests/data analyses
	"$(BIN)/mypy"

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sojourn needs Python 3.11 or later: make run PYTHON=python3.11")'
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable .
	@touch "$@"

# An old client, to prove that results open in it. Its test skips on a Python it has no wheel for.
$(VENV)/old-duckdb: | $(VENV)/.installed
	-"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --no-warn-conflicts --only-binary :all: --target "$@" duckdb==1.1.3

$(VENV)/.installed-%: $(VENV)/.installed
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch "$@"
