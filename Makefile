PYTHON ?= python3
GRPC_PORT ?= 50051
HTTP_PORT ?= 8080
STUBS ?= services
BIN := .venv/bin
# The tests start many processes, each of which would compile the package anew.
unexport PYTHONDONTWRITEBYTECODE
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: install run test lint docs bench chaos baseline protos check-protos lock

install: .venv/run.installed

run: .venv/run.installed
	@GRPC_PORT=$(GRPC_PORT) HTTP_PORT=$(HTTP_PORT) bash scripts/demo.sh

test: .venv/dev.installed
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/dev.installed check-protos
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/buf breaking --against tests/release/baseline/protos.binpb

# Any warning fails the build: a broken link, or a page that the README's table leaves out.
docs: .venv/dev.installed
	rm -rf build/site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/sphinx docs build/site
	@echo "Open build/site/index.html"

bench: .venv/dev.installed .venv-bench/installed
	$(BIN)/python -m benchmarks $(if $(KM2),--km2 "$(KM2)")

chaos: .venv/dev.installed
	$(BIN)/python -m chaos $(if $(FAULTS),--faults $(FAULTS)) $(if $(SEED),--seed $(SEED))

protos: .venv/dev.installed
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m grpc_tools.protoc -I protos --python_out=$(STUBS) \
		--grpc_python_out=$(STUBS) --mypy_out=quiet:$(STUBS) --mypy_grpc_out=quiet:$(STUBS) protos/hyeto/v1/*.proto

check-protos: .venv/dev.installed
	fresh=$$(mktemp -d) && trap 'rm -r "$$fresh"' EXIT && $(MAKE) --no-print-directory protos STUBS="$$fresh" && \
		diff -r -x __pycache__ -x __init__.py "$$fresh/hyeto/v1" services/hyeto/v1

baseline: .venv/dev.installed
	$(BIN)/buf build --exclude-source-info -o tests/release/baseline/protos.binpb
	$(BIN)/python -m tests.release.surface

lock: .venv/dev.installed
	$(BIN)/uv pip compile --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --group dev -o requirements/dev.txt
	$(BIN)/uv pip compile --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -c requirements/dev.txt -o requirements/run.txt
	$(BIN)/uv pip compile --universal --python-version 3.11 --no-header --no-annotate --group bench -c requirements/dev.txt -o requirements/bench.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "hyeto needs Python 3.11 or later: set PYTHON")'
	$(PYTHON) -m venv .venv

.venv/%.installed: requirements/%.txt pyproject.toml | $(BIN)/python
	$(PIP) -r $<
	$(PIP) --no-deps -e .
	@touch $@

# The programs that hyeto is measured against have an environment of their own.
.venv-bench/installed: requirements/bench.txt
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@
