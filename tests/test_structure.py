"""The packages keep the shape that docs/code.md describes."""

import ast
import collections
import re
import subprocess
import sys

import pytest

import blotto_core
import blotto_lab
from blotto_core import _moved
from blotto_core.milp import solvers
from blotto_core.model import SIDES
from blotto_lab import options
from blotto_lab.compiled.kernels import NOT_COMPILED

from reference import ROOT
from test_stages import imports, reached

FILES = {path.relative_to(ROOT).as_posix(): path for path in sorted(ROOT.glob("blotto_*/**/*.py"))}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in FILES.items()}
LAYERS = [
    "blotto_check.__init__",  # which is one file
    *(
        f"blotto_core.{name}"
        for name in (
            *("_moved", "model", "milp", "subgame", "formulations", "oracle", "double_oracle"),
            *("__init__", "baselines", "cli", "plots", "__main__"),
        )
    ),
    *(
        f"blotto_lab.{name}"
        for name in (
            *("options", "runtime", "compiled", "games", "solvers", "match", "watched", "io"),
            *("solving", "analysis", "questions", "certificates", "baselines", "plots", "rl"),
            *("__init__", "cli", "__main__"),
        )
    ),
]


def layer(module):
    return LAYERS.index(".".join([*re.split("[/.]", module), "__init__"][:2]))


def loaded_by(code):
    """Return the top-level packages that a new process has loaded after some code."""
    report = "\nimport sys; print(*{name.split('.')[0] for name in sys.modules})"
    output = subprocess.check_output([sys.executable, "-c", code + report], text=True)
    return set(output.splitlines()[-1].split())


def test_imports_point_down():
    upwards = [
        (name, module)
        for name, path in FILES.items()
        for module in imports(path)
        if module.startswith("blotto_") and layer(module) > layer(name)
    ]
    assert upwards == []


def test_the_core_imports_only_its_own_packages():
    modules = [name[:-3].replace("/", ".") for name in FILES if name.startswith("blotto_core")]
    optional = {"gurobipy", "cvxopt"}
    assert reached(modules)[1] == {"numpy", "scipy", "networkx", "cvxpy", "highspy", *optional}


def test_one_table_is_the_only_arrow_up():
    naming = re.compile(r"""["']blotto_lab\b""")
    assert [n for n, text in TEXTS.items() if "core/" in n and naming.search(text)] == [
        "blotto_core/_moved.py"
    ]
    assert all(getattr(_moved, name) for name in _moved.TABLE)


def test_both_packages_offer_the_same_objects_without_a_warning(recwarn):
    names = [*blotto_core.__all__, "formulations", "plots", "baselines"]
    assert set(names[:-3]) <= set(dir(blotto_core)) & set(blotto_lab.__all__)
    assert [n for n in names if getattr(blotto_core, n) is not getattr(blotto_lab, n)] == []
    assert len(recwarn) == 0


def test_importing_its_file_does_not_hide_the_function_double_oracle():
    loaded_by("import blotto_core.double_oracle as it, blotto_core; it.__call__")


@pytest.mark.parametrize("package", [blotto_core, blotto_lab])
def test_type_checkers_see_the_names_that_load_lazily(package):
    tree = ast.parse(TEXTS[f"{package.__name__}/__init__.py"])
    seen = {
        a.asname for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) for a in node.names
    }
    moved = set(_moved.TABLE) if package is blotto_core else set()
    assert set(package.__all__) - moved <= seen


def test_the_commands_choices_are_the_cores():
    assert options.SIDES == SIDES and tuple(solvers._PACKAGES) == options.SOLVERS


def test_the_key_of_the_compiled_kernels_covers_all_that_they_import():
    compiling = re.compile(r"(?m)^\s*@(kernel|helper|inlined|intrinsic)\b")
    holders = [
        name[:-3].replace("/", ".") for name, text in TEXTS.items() if compiling.search(text)
    ]
    parts = {path.relative_to(ROOT).parts[1] for path in reached(holders)[0]}
    assert len(holders) > 20 and parts & set(NOT_COMPILED) == {"__init__.py"}  # for its path alone


def test_no_module_reads_anothers_private_names():
    allowed = {"_replace", "_make", "_asdict", "_fields", "_repr_html_", "_exit", "_moved"}
    found = []
    for name, text in TEXTS.items():
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                found.append((name, node.attr))
            elif isinstance(node, ast.ImportFrom):
                found += [(name, alias.name) for alias in node.names]
    private = {pair for pair in found if re.match("_[^_]", pair[1]) and pair[1] not in allowed}
    # numba has no public way to replace a function's cache.
    kernels = "blotto_lab/compiled/kernels.py"
    assert private - {("blotto_lab/games/reach.py", "_row")} == {
        (kernels, "_cache"),
        (kernels, "_locator_classes"),
    }


def test_only_the_table_chooses_a_method_by_the_kind_of_robots():
    asking = re.compile(r"import .*\b(Cyclic|Linear|Shape)\b|\.kind *(==|!=|in\b) *[\"'(]")
    solving = [name for name, text in TEXTS.items() if "/solvers/" in name and asking.search(text)]
    assert solving == ["blotto_lab/solvers/advice.py", "blotto_lab/solvers/configuration.py"]


def test_the_plain_games_code_does_not_test_for_a_hidden_start():
    testing = re.compile(r"isinstance\([^)]*\bHidden\b")
    assert [name for name, text in TEXTS.items() if testing.search(text)] == [
        "blotto_lab/analysis/secrecy.py",  # which is about hidden starts
        "blotto_lab/solvers/site_game.py",  # the seam
    ]


def test_no_line_has_two_assignments_and_no_two_classes_share_a_name():
    nodes = [(name, node) for name, text in TEXTS.items() for node in ast.walk(ast.parse(text))]
    packed = [
        (name, node.lineno)
        for name, node in nodes
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple)
        if isinstance(node.targets[0], ast.Tuple)
    ]
    names = collections.Counter(node.name for _, node in nodes if isinstance(node, ast.ClassDef))
    assert packed == [] and [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize(
    "folder", sorted(ROOT.glob("blotto_lab/solvers/[a-z]*/")), ids=lambda p: p.name
)
def test_each_method_names_its_source_and_what_a_bound_rests_on(folder):
    opening = " ".join((folder / "__init__.py").read_text(encoding="utf-8").split())
    assert re.search(r"\b(19|20)\d\d\b", opening) and re.search("trust|rests? on", opening)


HEAVY = {"numpy", "scipy", "networkx", "numba", "cvxpy", "matplotlib", "pandas"}
COMMAND = "from blotto_lab.cli import main\ntry: main({})\nexcept SystemExit: pass"


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("import blotto_core, blotto_lab", set()),
        (COMMAND.format(["--help"]), set()),
        (COMMAND.format(["solve", "--help"]), set()),
        (
            "import blotto_lab; blotto_lab.Game; blotto_lab.load_result",
            {"numpy", "scipy", "networkx"},
        ),
        (COMMAND.format(["check", f"{ROOT}/data/cyclic_g2.yaml"]), {"numpy", "scipy", "networkx"}),
        ("import blotto_lab; blotto_lab.solve", {"numpy", "scipy", "networkx", "numba"}),
    ],
    ids=["import", "help", "a command's help", "files", "check", "solve"],
)
def test_only_what_is_used_is_loaded(code, heavy):
    assert loaded_by(code) & HEAVY == heavy


def test_the_page_on_the_code_names_only_files_that_exist_and_every_part():
    named = set(re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs/code.md").read_text("utf-8")))
    roots = [ROOT / each for each in (".", "blotto_core", "blotto_lab", "blotto_lab/solvers")]
    assert [name for name in named if not any((r / name).exists() for r in roots)] == []
    parts = {part for name in named for part in re.split("[/.]", name)}
    folders = {path.name for path in ROOT.glob("blotto_lab/solvers/[a-z]*/")}
    wanted = {name.partition(".")[2] for name in LAYERS} | folders
    assert wanted - parts == {"__main__"}
