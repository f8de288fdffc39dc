"""Each stage of dvc.yaml depends on the code and the pins that it uses."""

import ast
import functools
import importlib.util
import re
import sys

import pytest
import yaml

from pipeline.pins import USED, pins, sources

from reference import ROOT

STAGES = {
    name: stage.get("do", stage)
    for name, stage in yaml.safe_load((ROOT / "dvc.yaml").read_text())["stages"].items()
}
REQUIREMENTS = (ROOT / "requirements.txt").read_text()
DISTRIBUTIONS = {
    "PIL": "pillow",
    "yaml": "pyyaml",
    "ruamel": "ruamel-yaml",
    "mpl_toolkits": "matplotlib",
}


def source_of(module):
    base = ROOT / module.replace(".", "/")
    return next((p for p in (base.with_suffix(".py"), base / "__init__.py") if p.is_file()), None)


@functools.cache
def imported_by(path):
    return tuple(imports(path))


def imports(path):
    """Yield the modules that a file imports, inside its functions too."""
    package = ".".join(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for inner in (f"{module}.{alias.name}" for alias in node.names):
                yield inner if source_of(inner) else module


def reached(modules):
    """Return our files that these modules import, however indirectly, and the other packages."""
    files, packages, waiting = set(), set(), list(modules)
    while waiting:
        module = waiting.pop()
        if (path := source_of(module)) is None:
            packages.add(module.partition(".")[0])
        elif path not in files:
            files.add(path)
            waiting += imported_by(path)
    return files, packages - sys.stdlib_module_names


def pinned(kind):
    return set(re.findall(r"(?m)^(.*?)==", pins(REQUIREMENTS, USED[kind])))


@pytest.mark.parametrize("name", STAGES)
def test_a_stage_depends_on_all_that_it_imports(name):
    stage, draws = STAGES[name], name.startswith("notebook_")
    public = ["blotto_lab", "blotto_lab.plots", "blotto_lab.baselines", "blotto_core.formulations"]
    files, packages = reached([stage["cmd"].split()[2], *(public if draws else [])])
    kind = "figures" if draws else "numbers"
    declared = [*(ROOT / dependency for dependency in stage["deps"]), *sources(kind, ROOT)]
    if name != "scenarios":  # which stands between the readers and the other stages
        files = {path for path in files if not path.is_relative_to(ROOT / "blotto_lab/io")}
    assert [path for path in files if not any(map(path.is_relative_to, declared))] == []

    # Progress bars, sliders, the workers of sweeps and the environment change no stage's output.
    packages -= {"tqdm", "ipywidgets", "loky", "distributed", "pettingzoo", "gymnasium"}
    needed = {DISTRIBUTIONS.get(package, package) for package in packages}
    assert needed <= pinned(kind)
    assert (f"results/pins/{kind}.txt" in stage["deps"]) == (name != "pins")
    assert ("requirements.txt" in stage["deps"]) == (name == "pins")


@pytest.mark.parametrize(
    ("package", "kinds"),
    [
        *((tool, set()) for tool in ("ruff", "mypy", "pytest", "jupyterlab")),
        *((drawing, {"figures"}) for drawing in ("matplotlib", "pillow", "fonttools")),
        *((solving, {"figures", "numbers"}) for solving in ("numpy", "llvmlite", "highspy")),
    ],
)
def test_a_new_pin_reaches_only_the_stages_that_it_can_change(package, kinds):
    newer, count = re.subn(rf"(?m)^{package}==", f"{package}==9", REQUIREMENTS)
    changed = {kind for kind, used in USED.items() if pins(newer, used) != pins(REQUIREMENTS, used)}
    assert count and changed == kinds


def test_a_stage_that_fails_loses_no_output_that_git_has():
    for stage in STAGES.values():
        for output in [*stage["outs"], *stage.get("metrics", [])]:
            [(path, options)] = output.items()
            assert options.get("persist", False) != path.startswith("results/"), path
