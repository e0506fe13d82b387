"""The library's docstrings, and the notebook."""

import doctest
import importlib
import inspect
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from tests import surface

ROOT = Path(__file__).parents[1]
WITH_EXAMPLES = sorted(
    ".".join([package, *path.relative_to(ROOT / folder).with_suffix("").parts]).removesuffix(".__init__")
    for package, folder in (("framework", "core/framework"), ("framework_plugins", "plugins"))
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text("utf-8")
)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted
    assert not failed


def undocumented(name, value):
    if not value.__doc__:
        yield name
    for member, found in vars(value).items() if inspect.isclass(value) else ():
        is_code = inspect.isfunction(found) or hasattr(found, "__func__") or hasattr(found, "fget")
        owners = [getattr(base, member) for base in value.__mro__ if member in vars(base)]
        if member[0] != "_" and (is_code or hasattr(found, "attrname")) and not any(one.__doc__ for one in owners):
            yield f"{name}.{member}"


@pytest.mark.parametrize("name", surface.MODULES)
def test_everything_public_is_in_the_reference_with_a_docstring(name):
    module = importlib.import_module(name)
    public = {key: getattr(module, key) for key in module.__all__}
    own = {key: value for key, value in public.items() if inspect.isfunction(value) or inspect.isclass(value)}
    assert [missing for key, value in own.items() for missing in undocumented(key, value)] == []
    assert any(f"automodule:: {name}\n" in page.read_text("utf-8") for page in (ROOT / "docs/reference").glob("*.md"))


@pytest.mark.long
def test_the_notebook_goes_from_a_code_to_a_figure(tmp_path):
    notebook = nbformat.read(ROOT / "docs/own-code.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 1
    assert (tmp_path / "my-code.pdf").read_bytes().startswith(b"%PDF")
