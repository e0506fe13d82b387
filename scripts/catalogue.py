"""`python -m scripts.catalogue` writes docs/catalogue.md from the registry."""

from pathlib import Path

from framework.api.parts import parameter_table, summary_of
from framework.protocols import LISTED_KINDS
from framework.registry.discovery import registry
from framework.registry.specs import format_value
from framework.traits import declared_traits

PAGE = Path(__file__).parents[1] / "docs/catalogue.md"
HEAD = """# Catalogue

Every built-in part, with its parameters and their defaults. `make catalogue` writes this page from the registry.

A part fits when the parts before it, in the order code, channel, decoder, metric, offer every trait that it needs.
Where a name is listed twice, the code picks the one that fits. `framework info NAME` also gives each parameter's range.
"""
TRAITS = """
## Traits

A trait promises members of a code, a channel or a compiled decoder, or details of a decoder's estimates.

| Name | Of | What it means | Members |
|---|---|---|---|
"""


def built_in(kind):
    return [(entry.name, cls) for entry, cls in registry().usable(kind) if entry.package == "ecc-framework"]


def cell(text):
    return text.replace("|", "\\|").replace("*", "\\*")


def parameter(item):
    setting = f"`{item['name']}`" if item["default"] is None else f"`{item['name']}={format_value(item['default'])}`"
    choices = f" ({item['type']})" if item["type"].startswith("one of") else ""
    return f"{setting}{' (required)' * item['required']}: {item['help']}{choices}"


def row(name, cls):
    traits = [
        f"{word} {', '.join(sorted(found))}" for word, found in (("needs", cls.needs), ("offers", cls.offers)) if found
    ]
    cells = [f"`{name}`", "<br>".join([summary_of(cls), *map(parameter, parameter_table(cls))]), "; ".join(traits)]
    return f"| {' | '.join(map(cell, cells))} |\n"


def built_in_traits():
    return [trait for trait in declared_traits().values() if trait.protocol.__module__.startswith("framework.")]


def trait_row(trait):
    members = ", ".join(f"`{member}`" for member in trait.members)
    return f"| `{trait.name}` | {trait.of} | {cell(trait.summary)} | {members} |\n"


def page():
    tables = (
        f"\n## {kind.capitalize()}s\n\n| Name | What it is | Traits |\n|---|---|---|\n"
        + "".join(row(*entry) for entry in built_in(kind))
        for kind in LISTED_KINDS
    )
    return HEAD + "".join(tables) + TRAITS + "".join(map(trait_row, built_in_traits()))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
