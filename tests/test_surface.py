import ast
import importlib
from pathlib import Path

import framework_plugins
from tests import surface


def test_the_public_surface_is_as_pinned():
    """It may grow, and is then pinned anew. Nothing may leave it."""
    assert list(surface.lines()) == surface.PINNED.read_text().splitlines()


def test_built_in_plugins_import_only_public_names():
    imported = {
        (node.module, alias.name)
        for path in Path(framework_plugins.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and not node.level and node.module.partition(".")[0] == "framework"
        for alias in node.names
    }
    public = {(module, name) for module in surface.MODULES for name in importlib.import_module(module).__all__}
    assert imported
    assert imported - public == set()
