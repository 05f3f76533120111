"""Each folder imports only from those before it, and no files import each other."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "xlbercop"
# The files at the package's root come before all of these.
ORDER = [
    "numerics",
    "copulas",
    "marginals",
    "risk",
    "tables",
    "study",
    "functions",
    "workbooks",
    "hosts",
    "batch",
    "cli",
]
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path.parent != PACKAGE or not path.stem.startswith("__")
}


def imports(module):
    """Imports inside functions count too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for name in node.names:
                inner = f"{node.module}.{name.name}".removeprefix("xlbercop.")
                found.add(inner if inner in MODULES else inner.rpartition(".")[0])
        elif isinstance(node, ast.Import):
            found.update(name.name.removeprefix("xlbercop.") for name in node.names)
    return found & MODULES.keys()


def layer(module):
    return -1 if MODULES[module].parent == PACKAGE else ORDER.index(module.split(".")[0])


def test_folders_import_only_from_those_before_them():
    upward = [(a, b) for a in MODULES for b in imports(a) if layer(b) > layer(a)]
    assert not upward


def test_no_files_import_each_other():
    order = TopologicalSorter({module: imports(module) for module in MODULES}).static_order()
    assert set(order) == set(MODULES)
