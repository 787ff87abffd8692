PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-install lint docs bench install

demo: install
	$(BIN)/standoff demo

test: .venv/dev-installed
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

test-install:
	PYTHON=$(PYTHON) .ci/install

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: install
	$(BIN)/python docs/schemas/generate.py
	$(BIN)/python docs/values.py

bench: .venv/dev-installed .venv-peers/installed
	$(BIN)/python benchmarks/run.py

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/dev-installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch .venv/installed $@

# Peers have their own environment: one is GPL, and none is a dependency.
.venv-peers/installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet -r benchmarks/peers.txt
	touch $@
