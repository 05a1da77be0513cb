PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint benchmarks

run: .venv/run.stamp
	$(BIN)/shadowecon $(ARGS)

test: .venv/test.stamp
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/test.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/benchmarks.stamp
	$(BIN)/python -m benchmarks $(ARGS)

EXTRAS_test := [login,x13,test,lint]
EXTRAS_benchmarks := [login,test,benchmarks]

.venv/%.stamp: pyproject.toml requirements.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".$(EXTRAS_$*)"
	touch $@
