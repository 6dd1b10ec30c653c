# Each target does its own set-up. It needs Python 3.11 or later; name another with `make PYTHON=python3.12 ...`.
PYTHON ?= python3
TASK := $(PYTHON) .ci/make.py
BIN := .venv/bin
# The tests start hundreds of Pythons. With no bytecode kept, each would compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow lint install test-drivers test-windows test-arm test-oldest bench docs clean

run:
	@$(TASK) run $(ARGS)

test:
	@sh .ci/system-packages
	@$(TASK) test $(ARGS)

test-slow: install
	@sh .ci/system-packages
	$(BIN)/pytest --numprocesses=2 --dist=loadfile -m slow $(ARGS)

lint install:
	@$(TASK) $@

# These three need Debian and micromamba. See docs/limits.md.
test-drivers: install
	@sh .ci/system-packages
	@# The drivers are fetched first, or both workers would fetch them at once.
	@.ci/driver mesa true && .ci/driver swiftshader true && .ci/bare-python -c pass
	$(BIN)/pytest --numprocesses=2 --maxschedchunk=1 tests/platforms/test_drivers.py tests/platforms/test_glslang.py \
		tests/platforms/test_other_python.py $(ARGS)

test-windows: install
	@sh .ci/system-packages
	$(BIN)/pytest tests/platforms/test_windows.py tests/platforms/test_types.py $(ARGS)

test-arm: install
	$(BIN)/pytest tests/platforms/test_arm.py $(ARGS)

test-oldest: install
	@sh .ci/system-packages
	.ci/oldest -m pytest --numprocesses=2 --dist=loadfile $(ARGS)

bench: install
	$(BIN)/pip install --quiet embreex
	$(BIN)/rastertwin bench --group all $(ARGS)

docs: install
	@sh .ci/system-packages
	$(BIN)/python docs/generate.py
	$(BIN)/python docs/capture_pictures.py

clean:
	rm -rf .venv build dist *.egg-info .*_cache .hypothesis
