PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml CMakeLists.txt $(shell find cpp python -type f -not -name '*.pyc')

.PHONY: demo test bench lint clean

demo: $(VENV)/built
	$(BIN)/robustca demo --report demo.html

test: $(VENV)/built $(VENV)/extra-test
	$(BIN)/python -m pytest

bench: $(VENV)/built $(VENV)/extra-bench
	$(BIN)/python bench/run.py $(TOPICS)

lint: $(VENV)/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $(filter %.cpp %.hpp,$(SOURCES)) bench/*.cpp

clean:
	rm -rf $(VENV) build dist demo.html

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet ".[cli]"
	touch $@

# Naming the installed package adds an extra's requirements without building it again.
$(VENV)/extra-%: pyproject.toml | $(VENV)/built
	$(BIN)/python -m pip install --quiet "robustca[$*]"
	touch $@
