PYTHON ?= python3
export PATH := $(CURDIR)/.venv/bin:$(PATH)
# The tests start hundreds of processes, and each would compile the package's source again.
unexport PYTHONDONTWRITEBYTECODE
READY := .venv/ready
OLDEST := .venv/oldest
OLDEST_PYTHON ?= python3.11
TEST_TOOLS := hypothesis ipywidgets nashpy pytest pytest-xdist topohub
# Each file stays on one worker, in the order of conftest.py.
PARALLEL := --numprocesses 2 --dist loadscope --no-loadscope-reorder
GAMES ?= 2000
# Enough for each kind of game in the fuzz tests to be drawn.
QUICK_GAMES := 9

# Stops before pip tries to compile what has no wheel. It must run on any Python, however old.
define CHECK_PYTHON
import platform, re, sys
declared = re.search(r'requires-python = ">=3\.(\d+),<3\.(\d+)"', open("pyproject.toml").read())
first, end = map(int, declared.groups())
if not (3, first) <= sys.version_info[:2] < (3, end):
    sys.exit(
        "This project needs Python 3.%d to 3.%d, but %s is %s.\n"
        "Delete .venv if it exists, and name another: make install PYTHON=python3.%d"
        % (first, end - 1, sys.executable, platform.python_version(), end - 1)
    )
if (sys.platform, platform.machine()) == ("darwin", "x86_64"):
    sys.exit("The pinned numba has no wheel for an Intel Python on macOS: see docs/install.md")
endef
export CHECK_PYTHON

.PHONY: install figures quick test test-oldest fuzz lint check-lock lab bench pins

install: $(READY)

$(READY): requirements.txt pyproject.toml
	@$(or $(wildcard .venv/bin/python),$(PYTHON)) -c "$$CHECK_PYTHON"
	test -x .venv/bin/python || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --no-deps --requirement requirements.txt
	.venv/bin/python -m pip install --quiet --no-deps --editable .
	touch $@

figures: $(READY)
	.venv/bin/dvc repro

quick: lint
	.venv/bin/pytest $(PARALLEL) --games $(QUICK_GAMES) -m "not slow" tests

test: $(READY)
	.venv/bin/pytest $(PARALLEL)

# Each `name>=version` of pyproject.toml becomes a pin, so minimums that conflict fail to install
# instead of being raised in silence. This numba keeps its kernels apart from those of .venv.
test-oldest:
	$(OLDEST_PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet uv
	sed -nE 's/.*"([A-Za-z0-9_.-]+)>=([0-9.]+).*/\1==\2/p' pyproject.toml > $(OLDEST)/pins.txt
	grep $(TEST_TOOLS:%=-e ^%==) requirements.txt >> $(OLDEST)/pins.txt
	$(OLDEST)/bin/uv pip install --quiet --python $(OLDEST) --constraints $(OLDEST)/pins.txt \
		--editable ".[gurobi,glpk,dask,rl]" $(TEST_TOOLS)
	NUMBA_CACHE_DIR="$(abspath $(OLDEST))/kernels" $(OLDEST)/bin/pytest --override-ini addopts= \
		$(PARALLEL) \
		$(foreach name,pipeline paper findings stages,--ignore tests/test_$(name).py) tests

fuzz: $(READY)
	.venv/bin/pytest tests/test_fuzz.py tests/test_any_rule.py tests/test_any_plan.py \
		tests/test_any_watched.py tests/test_any_match.py tests/test_any_question.py \
		tests/test_any_certificate.py \
		--games $(GAMES) --numprocesses 2

lint: $(READY)
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

check-lock: $(READY)
	.venv/bin/python -m pipeline.stale

lab: $(READY)
	.venv/bin/jupyter lab --ServerApp.root_dir=. --LabApp.default_url=/lab/tree/notebooks/01_quick_start.ipynb

bench: $(READY)
	.venv/bin/python -m benchmarks

# Needs uv. Its universal output holds on every platform and names no package index.
# cvxopt comes from the extra dev, which leaves it out on macOS, rather than from glpk.
pins:
	uv pip compile pyproject.toml --universal --python-version 3.11 \
		--extra gurobi --extra dask --extra rl --extra workspace --extra dev \
		--no-annotate --custom-compile-command "make pins" --quiet --output-file requirements.txt
