"""The public surface, a line for each promise. `python -m tests.surface` pins it anew."""

import importlib
import inspect
import pkgutil
from pathlib import Path

import attrs
import typer

import framework
import framework.families
from framework.cli import app
from framework.parameters import parameters_of
from framework.protocols import PLUGIN_KINDS
from framework.registry import hooks
from framework.registry.discovery import registry

PINNED = Path(__file__).with_name("surface.txt")
FAMILIES = [module.name for module in pkgutil.iter_modules(framework.families.__path__) if module.name[0] != "_"]
MODULES = [
    "framework",
    *(f"framework.{name}" for name in ("algebra", "formats", "jit", "lanes", "methods", "testing", "traits")),
    *(f"framework.families.{name}" for name in FAMILIES),
]


def signature(function):
    kinds = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    found = inspect.signature(function).parameters.values()
    return " ".join(kinds.get(one.kind, "") + one.name + "=" * (one.default is not one.empty) for one in found)


def members(cls):
    fields = attrs.fields_dict(cls) if attrs.has(cls) else {}
    own = {name for base in cls.__mro__ if base.__module__.startswith("framework") for name in vars(base)}
    return " ".join(sorted(name for name in {*own, *fields} if name[0] != "_"))


def keys(value):
    return " ".join(sorted(value))


def lines():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            detail = signature(value) if inspect.isfunction(value) else members(value) if inspect.isclass(value) else ""
            own = getattr(value, "__module__", "").startswith("framework")
            yield f"{module.__name__}.{name}: {detail * own}".rstrip()
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}: {' '.join(option for one in command.params for option in one.opts)}"
    yield f"hooks: {keys(name for name in vars(hooks) if name.startswith('framework_'))}"
    for kind in PLUGIN_KINDS:
        for entry, cls in registry().usable(kind):
            if entry.package == "ecc-framework":
                yield f"{kind} {entry.name}: {' '.join(parameters_of(cls))}".rstrip()
    curve = framework.run(code="steane", decoder="grand", p=[0.02, 0.2], shots=1000, seed=1)
    point = curve[0].to_dict()
    yield f"json run: {keys(point)}; code: {keys(point['code'])}; metric: {keys(point['metrics']['block_error'])}"
    yield f"csv run: {curve.to_text('csv').splitlines()[0]}"
    yield f"json threshold: {keys(framework.threshold(curve)[0].to_dict())}"
    yield f"json exit: {keys(framework.exit_chart('cc-urc:length=100', symbols=1000).to_dict())}"
    for spec in ("steane", "hamming", "golden", "binary-chirp", "grand"):
        yield f"json info {spec}: {keys(framework.info(spec))}"


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in lines()))
