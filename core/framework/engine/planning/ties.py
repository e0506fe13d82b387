"""Build a part whose parameters may be formulas of its others, or of the code's."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import attrs

from ...errors import InputError, suggestion
from ...registry.building import Built, Recipe
from ...registry.formulas import Formula
from ...registry.identity import PartInfo, flat_settings


def build_tied(found: Recipe, changes: Mapping[str, object], code: Built | None) -> Built:
    values = {**found.values, **changes}
    formulas = {
        key: formula
        for key, value in values.items()
        if (formula := Formula.of(value)) and found.wants_another_number(key, values)
    }
    if not formulas:
        return found.build(changes)
    plain = {key: value for key, value in values.items() if key not in formulas}
    bare = attrs.evolve(found, values={})
    tied: dict[str, str] = {}
    for key, formula in formulas.items():
        known: dict[str, float] = {}
        for scope in _scopes(bare, plain, code):
            known = _numbers_among(scope, found.cls.kind) | known
            if formula.names <= known.keys():
                break
        if (unknown := formula.names - known.keys()) and not formula.is_one_word:
            who = f"{found.cls.kind} {found.name}: {key}={formula.text}"
            raise InputError(f"{who}: no number is named {min(unknown)!r}; {suggestion(min(unknown), known)}")
        # An unknown word is more likely a mistyped value, which the parameter itself describes best.
        plain[key] = formula.text if unknown else formula.value({name: known[name] for name in formula.names})
        tied[key] = formula.text
    built = bare.build(plain)
    return Built(built.part, attrs.evolve(built.info, tied=tied))


def _scopes(found: Recipe, plain: Mapping[str, object], code: Built | None) -> Iterator[Mapping[str, object]]:
    """Where a name is looked for, in order. A part is built only if what was given does not have it."""
    defaults = {name: item.default for name, item in found.parameters.items() if found.instance is None}
    yield flat_settings({**defaults, **plain})
    if code:
        yield {f"code.{name}": value for name, value in _described(code.info).items()}
    with suppress(InputError):
        yield _described(found.build(plain).info)


def _described(info: PartInfo) -> dict[str, object]:
    stated = {name: value for name, value in flat_settings(info.settings).items() if value is not None}
    return {"n": info.n, "k": info.k, **info.sizes, **stated}


def _numbers_among(scope: Mapping[str, object], kind: str) -> dict[str, float]:
    """Each by its full name, and by every ending of that: code.code.d, code.d and d. Outer parameters come first."""
    found: dict[str, float] = {}
    for key in sorted(scope, key=lambda key: -key.count(".")):
        with suppress(ValueError):
            words = f"{kind}.{key}".split(".")
            found |= dict.fromkeys((".".join(words[start:]) for start in range(len(words))), float(str(scope[key])))
    return found
