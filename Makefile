PYTHON ?= python3
export PATH := $(CURDIR)/.venv/bin:$(PATH)
READY := .venv/ready

.PHONY: install figures test lint lab bench pins

install: $(READY)

$(READY): requirements.txt pyproject.toml
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --no-deps --requirement requirements.txt
	.venv/bin/python -m pip install --quiet --no-deps --editable .
	touch $@

figures: $(READY)
	.venv/bin/dvc repro

test: $(READY)
	.venv/bin/pytest --numprocesses 2 --dist loadscope

lint: $(READY)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

lab: $(READY)
	.venv/bin/jupyter lab notebooks

bench: $(READY)
	.venv/bin/python -m benchmarks

# Needs uv. Its universal output holds on every platform and names no package index.
# cvxopt comes from the extra dev, which leaves it out on macOS, rather than from glpk.
pins:
	uv pip compile pyproject.toml --universal --python-version 3.11 \
		--extra gurobi --extra dask --extra workspace --extra dev \
		--no-annotate --custom-compile-command "make pins" --quiet --output-file requirements.txt
