# Needs only Python 3.11 or later. uv is installed into .tools, and the locked packages into .venv.
PYTHON ?= python3
UV := .tools/bin/uv
RUN := $(UV) run --frozen --python $(PYTHON)

.PHONY: install run kernels steiner-kernels flows-kernels routing-kernels pandapipes collect test quick walk lint wheel-check benchmark translations lock

install: $(UV)
	$(UV) sync --frozen --python $(PYTHON) $(INSTALL_OPTIONS)

run: $(UV)
	$(RUN) --no-dev pipeplan

# Or each of the test processes would compile them.
kernels: steiner-kernels flows-kernels routing-kernels

steiner-kernels flows-kernels routing-kernels: %-kernels: $(UV)
	$(RUN) python -m pipeplan.solver.$*.preparation

# It would hold pandas back, so the tests run it in an environment of its own.
pandapipes: .tools/pandapipes/installed

.tools/pandapipes/installed: tests/support/pandapipes.txt | $(UV)
	$(UV) venv --quiet --clear --python $(PYTHON) $(@D)
	$(UV) pip sync --quiet --no-compile-bytecode --python $(@D) $<
	touch $@

# While the kernels compile. Or each of the test processes would compile what the tests import.
collect: $(UV)
	$(RUN) pytest --collect-only -qqq

test: kernels pandapipes
	$(RUN) pytest --numprocesses 2 --dist worksteal

quick: $(UV)
	$(RUN) pytest --numprocesses 2 --dist worksteal --quiet -m "not slow" tests/core tests/solver

# `make test` takes only thirty steps.
walk: $(UV)
	WALK_STEPS=300 $(RUN) pytest tests/browser/test_walk.py

lint: $(UV)
	$(UV) lock --check
	$(RUN) ruff check
	$(RUN) ruff format --check
	@# mypy finds the package by its name only through a link; without it our imports are all Any.
	mkdir -p build/typecheck && ln -sfn ../.. build/typecheck/pipeplan
	$(RUN) mypy $$(git ls-files --cached --others --exclude-standard '*.py' ':!tests' | sed 's|^|build/typecheck/pipeplan/|')
	$(RUN) lint-imports

wheel-check: $(UV)
	UV=$(abspath $(UV)) PYTHON=$(PYTHON) bash .ci/wheel-check

benchmark: $(UV)
	$(RUN) --group benchmarks python -m pipeplan.benchmarks $(NAME) $(if $(DATA),--data "$(DATA)")

translations: $(UV)
	$(RUN) python tests/support/messages.py

lock: $(UV)
	$(UV) lock

$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet "uv>=0.13,<0.14"
