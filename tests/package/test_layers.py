"""Each part of the package uses only those before it, and no modules import in a circle."""

import ast
import graphlib
import importlib.util

from validation.matrices import ROOT

LAYERS = [
    *["_core", "_version", "_advice", "_arguments", "_warnings", "_extras", "_references"],
    *["_threads", "_array_types", "_storage", "_display", "_run", "_containers", "_constraints"],
    *["_plotting", "_writing", "_files", "_streams", "_mixing", "_null_model", "_sampling"],
    *["statistics", "_null_test", "_backbone", "r", "_stored", "_cli", "__main__", "compat"],
]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "pyfastball").rglob("*.py*")
    if path.suffix in (".py", ".pyi")
}


def imports(module):
    package = module if FILES[module].stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield f"{source}.{alias.name}" if f"{source}.{alias.name}" in FILES else source


def test_imports_run_one_way():
    graph = {module: set(imports(module)) for module in FILES if module != "pyfastball"}
    graphlib.TopologicalSorter(graph).prepare()
    for module, used in graph.items():
        places = [LAYERS.index(name.split(".")[1]) for name in (module, *used)]
        assert places[0] == max(places), module


def test_no_test_imports_another():
    for path in (*ROOT.glob("tests/**/*.py"), *ROOT.glob("validation/*.py")):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        modules = [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
        assert not [name for name in modules if name.rpartition(".")[2].startswith("test_")], path
