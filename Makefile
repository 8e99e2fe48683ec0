# Each target makes its own virtual environment, so Python 3.11 or later and make are all it needs.
PYTHON ?= python3
PORT ?= 8000
DEMO_ARGS ?=
PYTEST_ARGS ?=

.PHONY: demo test lint
.PRECIOUS: .venv-%/installed

demo: .venv-demo/installed
	.venv-demo/bin/vopub demo --port $(PORT) $(DEMO_ARGS)

test: .venv-test/installed
	.venv-test/bin/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(PYTEST_ARGS)

lint: .venv-lint/installed
	.venv-lint/bin/ruff check .
	.venv-lint/bin/ruff format --check .
	.venv-lint/bin/mypy
	.venv-lint/bin/lint-imports

# The stem is the name of an extra in pyproject.toml.
.venv-%/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "vopub needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
