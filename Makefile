PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
TOOLS = build/tools-$(shell $(PYTHON) -c "import sys; print(sys.implementation.cache_tag)")
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 $(TESTS)
SOURCES := pyproject.toml CMakeLists.txt $(shell find cpp python -type f -not -name '*.pyc')

.PHONY: demo develop test test-lowest test-windows test-arm wheels docs bench lint sanitize sanitize-address sanitize-thread clean

demo: $(VENV)/built
	$(BIN)/robustca demo --report demo.html

# An editable install in an environment of its own. The kept build folder makes it incremental.
develop: .venv-dev/ready
	PATH="$(CURDIR)/.venv-dev/bin:$$PATH" python -m pip install --quiet --no-build-isolation \
		-Cbuild-dir=build/develop -Ccmake.define.CMAKE_UNITY_BUILD=OFF \
		-Ccmake.define.ROBUSTCA_WERROR=ON --editable ".[test,lint]"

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

# PLATFORMS may name some of those in wheels/build.py.
wheels: $(TOOLS)/ready
	PATH="$(CURDIR)/$(TOOLS)/bin:$$PATH" python wheels/build.py $(PLATFORMS)

$(TOOLS)/ready: wheels/requirements.txt
	$(PYTHON) -m venv $(TOOLS)
	$(TOOLS)/bin/python -m pip install --quiet --requirement $<
	touch $@

test-windows:
	$(MAKE) wheels PLATFORMS=windows-x86_64
	wheels/test_windows $(TOOLS)/bin/python $(TESTS)

test-arm: $(VENV)/built
	$(MAKE) wheels PLATFORMS=linux-arm64
	wheels/test_arm $(BIN)/python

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

clean:
	rm -rf $(VENV) .venv-dev build dist demo.html

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/built: $(SOURCES) | $(BIN)/python
	@echo "Compiling the C++ core, which takes a few minutes."
	@rm -f $@
	@{ $(BIN)/python -m pip install --verbose ".[cli]" 2>&1 && touch $@; } | tee $(VENV)/log | \
		grep --line-buffered -E '^ *\[ *[0-9/%]+\] (Building|Linking)|^Installing' || true
	@test -f $@ || { cat $(VENV)/log; exit 1; }

# Naming the installed package adds an extra's requirements without building it again.
$(VENV)/extra-%: pyproject.toml | $(VENV)/built
	$(BIN)/python -m pip install --quiet "robustca[$*]"
	touch $@
