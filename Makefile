PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 $(TESTS)
SOURCES := pyproject.toml CMakeLists.txt $(shell find cpp python -type f -not -name '*.pyc')

.PHONY: demo develop test test-lowest wheel docs bench lint sanitize sanitize-address sanitize-thread neon clean

demo: $(VENV)/built
	$(BIN)/robustca demo --report demo.html

# An editable install in an environment of its own. The kept build folder makes it incremental.
develop: .venv-dev/ready
	PATH="$(CURDIR)/.venv-dev/bin:$$PATH" python -m pip install --quiet --no-build-isolation \
		-Cbuild-dir=build/develop -Ccmake.define.ROBUSTCA_WERROR=ON --editable ".[test,lint]"

.venv-dev/ready: pyproject.toml
	$(PYTHON) -m venv .venv-dev
	.venv-dev/bin/python -m pip install --quiet cmake ninja scikit-build-core pybind11 cmeel-eigen==3.4.1
	touch $@

test: $(VENV)/built $(VENV)/extra-test
	$(PYTEST)

# Every "name>=version" in pyproject.toml becomes "name==version". A later pyparsing warns about
# that Matplotlib, and a warning fails a test.
test-lowest:
	mkdir -p build
	grep -oE '"[A-Za-z][A-Za-z0-9_-]*>=[0-9.]+"' pyproject.toml | tr -d '"' | sed 's/>=/==/' > build/lowest.txt
	echo 'pyparsing<3.3' >> build/lowest.txt
	PIP_CONSTRAINT=$(CURDIR)/build/lowest.txt $(MAKE) test VENV=build/lowest

# A Linux wheel for this Python, which is then tried where no compiler can be found.
wheel:
	rm -rf build/wheel
	$(PYTHON) -m venv build/wheel
	build/wheel/bin/python -m pip install --quiet auditwheel patchelf
	build/wheel/bin/python -m pip wheel --quiet --no-deps --wheel-dir build/wheel/raw .
	PATH="$(CURDIR)/build/wheel/bin:$$PATH" auditwheel repair --wheel-dir build/wheel/dist build/wheel/raw/*.whl
	PATH="$(CURDIR)/build/wheel/bin" python -m pip install --quiet --only-binary :all: "$$(echo build/wheel/dist/*.whl)[cli]"
	PATH="$(CURDIR)/build/wheel/bin" robustca demo --report build/wheel/demo.html
	mkdir -p dist
	cp build/wheel/dist/*.whl dist

docs: $(VENV)/built $(VENV)/extra-docs
	$(BIN)/sphinx-build -q -W --keep-going -j auto docs build/docs

bench: $(VENV)/built $(VENV)/extra-bench
	$(BIN)/python bench/run.py $(TOPICS)

lint: $(VENV)/extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=python $(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror $(filter %.cpp %.hpp,$(SOURCES)) bench/*.cpp

sanitize: sanitize-address sanitize-thread

# Python is not instrumented, so the runtime is preloaded, with libstdc++ for its exceptions.
# The thread sanitizer needs fixed addresses.
sanitized = PYTHONPATH=$(CURDIR)/build/$(1)/site setarch -R env \
	LD_PRELOAD="$$($(CXX) -print-file-name=lib$(2).so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS=halt_on_error=1 \
	$(PYTEST) --capture=sys

sanitize-address: build/address/built $(VENV)/extra-test
	$(call sanitized,address,asan)

sanitize-thread: build/thread/built $(VENV)/extra-test
	$(call sanitized,thread,tsan) -m threaded

build/address/built: SANITIZERS := address,undefined,float-cast-overflow
build/thread/built: SANITIZERS := thread
build/%/built: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-deps --upgrade --target $(@D)/site . \
		-Ccmake.define.ROBUSTCA_SANITIZE=$(SANITIZERS) -Ccmake.build-type=RelWithDebInfo -Cinstall.strip=false
	touch $@

neon: $(VENV)/built $(VENV)/extra-test
	.ci/neon $(BIN)/python

clean:
	rm -rf $(VENV) .venv-dev build dist demo.html

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet ".[cli]"
	touch $@

# Naming the installed package adds an extra's requirements without building it again.
$(VENV)/extra-%: pyproject.toml | $(VENV)/built
	$(BIN)/python -m pip install --quiet "robustca[$*]"
	touch $@
