# Each target creates the environment it needs. PYTHON=... chooses the interpreter.
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo lab lab-remove test lint bench debian-packages

demo: $(VENV)/.installed
	@$(BIN)/trunkline demo

lab: $(VENV)/.installed
	@[ "$$(id -u)" != 0 ] || sh scripts/install-debian-packages.sh lab/debian-packages.txt
	@exec $(BIN)/python -m lab

lab-remove: $(VENV)/.installed
	@$(BIN)/python -m lab remove

test: lint debian-packages
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: $(VENV)/.installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

debian-packages:
	@sh scripts/install-debian-packages.sh scripts/debian-packages.txt

$(VENV)/.installed: pyproject.toml
	@sh scripts/create-environment.sh $(VENV) .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml
	@sh scripts/create-environment.sh $(VENV) '.[dev]'
	@touch $@ $(VENV)/.installed
