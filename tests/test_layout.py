"""The rules of docs/architecture.md."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "jrd_pymoo"
LAYERS = [
    {"pickles"},
    {"basics"},
    {"tables"},
    {"models", "examples"},
    {"demand"},
    {"solvers"},
    {"ordering", "simulation"},
    {"problems", "operators", "algorithms"},
    {"indicators", "comparison", "plotting"},
    {"readers"},
    {"workflows"},
    {"report"},
    {"project"},
    {"app"},
    {"cli"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
TREES = {path.relative_to(PACKAGE): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def nodes_of(part):
    return [(path, node) for path, tree in TREES.items() if Path(path.parts[0]).stem == part for node in ast.walk(tree)]


@pytest.mark.parametrize("part", sorted(LEVEL))
def test_imports_point_only_up(part):
    imports = [(path, node) for path, node in nodes_of(part) if isinstance(node, ast.ImportFrom)]
    assert imports
    for path, node in imports:
        if node.level == len(path.parts) and node.module:
            assert LEVEL[node.module.split(".")[0]] <= LEVEL[part], (path, node.module)
        if not node.level and LEVEL[part] < LEVEL["problems"]:
            assert not node.module.startswith("pymoo"), path


@pytest.mark.parametrize("part", sorted(LEVEL))
def test_no_reaching_into_another_packages_private_attributes(part):
    nodes = nodes_of(part)
    own = {"_replace", "_asdict", "_make", "_fields", "_freeze"}
    own |= {node.name for _, node in nodes if isinstance(node, ast.FunctionDef)}
    stored = [node for _, node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
    own |= {getattr(node, "attr", None) or getattr(node, "id", None) for node in stored}
    for path, node in nodes:
        if isinstance(node, ast.Attribute) and node.attr.startswith("_") and not node.attr.endswith("__"):
            inherited = ast.unparse(node.value) in ("self", "super()")
            assert inherited or node.attr in own, (path, ast.unparse(node))
