# The first of these that Sojourn supports makes the environment. Keep to `requires-python`.
PYTHON ?= python3 python3.13 python3.12 python3.11 python
SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))
VENV ?= .venv
BIN := $(VENV)/bin

test pairs: export PYTHONWARNDEFAULTENCODING = 1

.PHONY: run test pairs lint bench

# `make run` builds the synthetic demo; `make run STUDY=study.yml` builds a study.
run: $(VENV)/.installed
	"$(BIN)/sojourn" run $(if $(STUDY),"$(STUDY)")

test: $(VENV)/.installed-test $(VENV)/old-duckdb
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder -m "not pairs"

# Every two settings together, through to the report.
pairs: $(VENV)/.installed-test
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4 -m pairs tests/python/steps/test_pairs.py

# `make bench ONLY="small state"` runs some of the benchmarks.
bench: $(VENV)/.installed-bench
	"$(BIN)/python" benchmarks/run.py $(ONLY)

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/sqlfluff" lint models tests/data analyses
	"$(BIN)/mypy"

$(VENV)/.installed: pyproject.toml
	@for python in $(PYTHON); do \
	    if "$$python" -c '$(SUPPORTED)' 2>/dev/null; then found="$$python"; break; fi; \
	done; \
	if [ -z "$$found" ]; then \
	    echo "Sojourn needs Python 3.11, 3.12 or 3.13. Install 3.13, or name one: make run PYTHON=/path/to/python" >&2; \
	    exit 1; \
	fi; \
	"$(BIN)/python" -c '$(SUPPORTED)' 2>/dev/null || rm -f "$(BIN)"/python*; \
	"$$found" -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable . $(PIP_OPTIONS)
	"$(BIN)/python" -m compileall -q python
	@touch "$@"

# An old client, to prove that results open in it. Its test skips on a Python it has no wheel for.
$(VENV)/old-duckdb: | $(VENV)/.installed
	-"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --no-warn-conflicts --only-binary :all: --target "$@" duckdb==1.1.3

$(VENV)/.installed-%: $(VENV)/.installed
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch "$@"
