"""A new plugin package that installs, runs and passes its tests."""

import keyword
import re
import shutil
import sys
from importlib import resources, util
from pathlib import Path
from string import Template

from ..errors import FrameworkError, InputError, suggestion
from ..protocols import KINDS
from ..registry.discovery import registry

_RUNS = {
    "code": "--code {name} --decoder grand",
    "channel": "--code steane --channel {name} --decoder grand",
    "decoder": "--code steane --decoder {name}",
    "metric": "--code steane --decoder grand --metric {name}",
}


def new_plugin(folder: Path, kind: str) -> str:
    """Write the package, named after its folder, and return the arguments of a run that uses it."""
    name = folder.name
    if kind not in KINDS:
        raise InputError(f"unknown kind {kind!r}; {suggestion(kind, KINDS)}")
    if not re.fullmatch(r"[A-Za-z](?:[-_]?[A-Za-z0-9])*", name):
        raise InputError(f"{name!r} is no plugin name; start with a letter, and use letters, digits, - and _")
    if name in registry().names(kind):
        raise InputError(f"there already is a {kind} named {name}; choose another name")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} exists, and is left as it is; choose another name")
    module, run = name.lower().replace("-", "_"), _RUNS[kind].format(name=name)
    if (
        keyword.iskeyword(module)
        or module in (*sys.stdlib_module_names, "tests")
        or (not folder.exists() and util.find_spec(module))
    ):
        module += "_plugin"
    class_name = "".join(word.capitalize() for word in re.split("[-_]", name))
    class_name += kind.capitalize() * keyword.iskeyword(class_name)
    words = {
        "name": name,
        "module": module,
        "kind": kind,
        "cls": class_name,
        "run": run,
        "package": module.replace("_", "-"),
    }
    files = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        f"src/{module}/__init__.py": "hooks",
        f"src/{module}/{kind}.py": kind,
        f"tests/test_{module}.py": "tests",
    }
    existed = folder.exists()
    try:
        for path, template in files.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            text = (resources.files("framework") / "templates" / f"{template}.txt").read_text("utf-8")
            (folder / path).write_text(Template(text).substitute(words), "utf-8")
    except OSError as error:
        if not existed:
            shutil.rmtree(folder, ignore_errors=True)
        raise FrameworkError(f"cannot write {folder}: {error.strerror}") from None
    return run
