PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --no-compile

.PHONY: run test lint

run: $(VENV)/.app
	$(BIN)/fusedapp $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	@echo "fusedapp: creating $(VENV)"
	@$(PYTHON) -m venv $(VENV)

# Numba goes first, so that the machine code is made while the other packages install.
# pip would make bytecode on one core, and for the packages' own tests too.
define install
	@echo "fusedapp: installing Numba and SciPy"
	@$(PIP) --constraint requirements.txt numba scipy threadpoolctl
	@echo "fusedapp: installing the other packages. This is the longest step."
	@$(BIN)/python -m fusedapp.precompile & $(PIP) --editable $(1) && wait
	@echo "fusedapp: making their bytecode, so that the app starts quickly"
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x /tests/ fusedapp $(VENV)/lib || true
endef

$(VENV)/.app: pyproject.toml requirements.txt | $(BIN)/python
	$(call install,.)
	@touch $@

$(VENV)/.dev: pyproject.toml requirements.txt | $(BIN)/python
	$(call install,".[dev]")
	@touch $@ $(VENV)/.app
