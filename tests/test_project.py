import ast
import re
from collections import Counter

import networkx as nx

from tests.reference import ROOT

PACKAGE = ROOT / "netsim"
FOUNDATIONS = (
    "cache constants declarations errors files formatting frequencies limits memory plugins progress "
    "summary units"
)
ROWS = [
    set(FOUNDATIONS.split()),
    {"network", "fields"},
    {"formats", "media"},
    {"elements"},
    {"circuit"},
    {"copper"},
    {"netlist", "solver"},
    {"analysis"},
    {"design"},
    {"plots"},
    {"tuner"},
    {"types", "extend"},
    {"cli"},
    {"__init__", "__main__"},
]
ROW_OF = {name: row for row, names in enumerate(ROWS) for name in names}
MOST_MODULES_IN_A_FOLDER = 16

TREES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in sorted(PACKAGE.rglob("*.py"))
}


def imports(tree):
    """The modules that are imported anywhere in one, also late or only for types."""
    for node in ast.walk(tree):
        names = []
        if isinstance(node, ast.ImportFrom):
            names = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        inner = (name.removeprefix("netsim.") for name in names if name.startswith("netsim."))
        yield from (name for name in inner if name in TREES)


IMPORTS = nx.DiGraph({name: list(imports(tree)) for name, tree in TREES.items()})


def row(module):
    return ROW_OF[module.split(".")[0]]


def test_a_package_imports_nothing_from_a_later_row():
    assert [(user, used) for user, used in IMPORTS.edges if row(used) > row(user)] == []


def test_no_modules_import_each_other():
    assert [sorted(group) for group in nx.strongly_connected_components(IMPORTS) if len(group) > 1] == []


def test_no_folder_is_crowded():
    folders = Counter(name.rpartition(".")[0] for name in TREES if not name.endswith("__"))
    del folders["cli.commands"]
    assert {folder: count for folder, count in folders.items() if count > MOST_MODULES_IN_A_FOLDER} == {}


def type_names(tree):
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            name = ast.unparse(node).split()[0].rstrip(":")
            if re.fullmatch(r"_?(?:[A-Z][a-z]+)+", name):
                yield name


def test_no_two_types_share_a_name():
    names = Counter(name for tree in TREES.values() for name in type_names(tree))
    assert [name for name, count in names.items() if count > 1] == []
