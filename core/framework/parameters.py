"""A plugin's fields as parameters: their declaration, and the conversion of text or Python values."""

import dataclasses
import math
import numbers
import os
import sys
import types
import typing
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from functools import cache
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from .errors import InputError

REQUIRED: Any = attrs.NOTHING
_METADATA_KEY = "framework"
_LARGEST_EXPONENT = 400
part_readers: list[Callable[[str, object], object]] = []
"""The registry, which lies above this module, puts here what makes a part of some kind from a spec or an instance."""


def param(
    default: Any = REQUIRED, *, help: str = "", low: float | None = None, high: float | None = None, added: bool = False
) -> Any:
    """Declare a parameter. `low` and `high` are inclusive, and apply to each entry of a list.

    A field whose type is a code, channel or decoder takes a spec or an instance, and its parameters can be swept.
    Mark one that a released part gains as `added`. At its default, the part keeps its stored results and noise.
    A field with a leading underscore is the parameter without it, for a code whose `n` is not its own length.

    Examples:
        >>> import framework
        >>> @framework.plugin
        ... class Patient(framework.Metric):
        ...     rounds: int = framework.param(5, help="how many to wait", low=1)
        ...
        ...     def score(self, outcome):
        ...         return outcome.failed
        >>> Patient(rounds="8").rounds
        8
    """
    return attrs.field(
        default=default, metadata={_METADATA_KEY: {"help": help, "low": low, "high": high, "added": added}}
    )


@typing.dataclass_transform(kw_only_default=True, frozen_default=True)
def plugin(cls: type[Any]) -> Any:
    """Make a part's class frozen and keyword-only, with its annotated fields as parameters."""
    # A family's base class cannot declare parameters itself, since that would freeze its plain subclasses too.
    for name, (annotation, declare) in getattr(cls, "_family_parameters", {}).items():
        declaring = [base for base in cls.__mro__ if name in vars(base)]
        if "_family_parameters" in vars(declaring[0]):
            cls.__annotations__ = {**cls.__annotations__, name: annotation}
            setattr(cls, name, declare())
    return attrs.frozen(kw_only=True)(cls)


@typing.dataclass_transform(kw_only_default=True, frozen_default=True)
def parameter_group(cls: type[Any]) -> Any:
    """As `plugin`, for a base class that a part may inherit from beside other bases with parameters."""
    return attrs.frozen(kw_only=True, slots=False)(cls)


@attrs.frozen(kw_only=True)
class Parameter:
    """One parameter of a part, or one option of a run."""

    name: str
    type: Any
    default: Any = attrs.field(factory=lambda: REQUIRED)
    help: str = ""
    low: float | None = None
    high: float | None = None
    added: bool = False
    stored_as: str = ""  # a field `_n` is the parameter n, which leaves the name free for a property

    @property
    def attribute(self) -> str:
        return self.stored_as or self.name

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def expected(self) -> str:
        """What a valid value looks like, in words."""
        words = _type_in_words(self.type)
        if self.low is not None and self.high is not None:
            return f"{words} from {self.low:g} to {self.high:g}"
        if self.low is not None:
            return f"{words}, at least {self.low:g}"
        return words if self.high is None else f"{words}, at most {self.high:g}"

    @property
    def part_class(self) -> Any:
        """The class of part that it takes, or None if it takes no part."""
        options = typing.get_args(self.type) if isinstance(self.type, types.UnionType) else [self.type]
        return next((option for option in options if _is_part(option)), None)

    def check_class(self, value: object) -> None:
        """A part of the right kind may still be of another family."""
        if getattr(value, "_is_a_part", False) and self.part_class and not isinstance(value, self.part_class):
            raise InputError(f"{self.name} must be a {self.part_class.__name__}, and {type(value).__name__} is none")

    def convert(self, value: Any) -> Any:
        """The value in the declared type, checked against the declared range."""
        try:
            converted = _convert(self.type, value)
            self._check_range(converted)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        except (TypeError, ValueError, OverflowError):
            shown = " ".join(str(value).split())[:60] or "an empty value"
            raise InputError(f"{self.name} must be {self.expected}, not {shown}") from None
        return converted

    def _check_range(self, value: Any) -> None:
        if isinstance(value, tuple):
            for entry in value:
                self._check_range(entry)
        elif isinstance(value, int | float) and (
            (self.low is not None and value < self.low) or (self.high is not None and value > self.high)
        ):
            raise ValueError


@cache
def parameters_of(cls: type) -> dict[str, Parameter]:
    """The parameters of an attrs class or a dataclass, in the order declared, with added ones last."""
    declared: list[tuple[str, Any, Any, dict[str, Any]]] = []
    if attrs.has(cls):
        for field in attrs.fields(cls):
            if field.init:
                extra = field.metadata.get(_METADATA_KEY, {}) | {"stored_as": field.name}
                declared.append((field.alias or field.name, field.type, field.default, extra))
    elif dataclasses.is_dataclass(cls):
        for item in dataclasses.fields(cls):
            default = REQUIRED if item.default is dataclasses.MISSING else item.default
            declared.append((item.name, item.type, default, {}))
    declared.sort(key=lambda item: item[3].get("added", False))
    return {
        name: Parameter(name=name, type=_resolve(annotation, cls), default=default, **extra)
        for name, annotation, default, extra in declared
    }


def _resolve(annotation: Any, cls: type) -> Any:
    if not isinstance(annotation, str):
        return annotation or Any
    # One field at a time: a name imported only for type checking must not spoil the others.
    holder = types.SimpleNamespace(__annotations__={"field": annotation})
    for owner in cls.__mro__:
        try:
            return typing.get_type_hints(holder, vars(sys.modules[owner.__module__]))["field"]
        except (NameError, KeyError):
            continue
    return Any


def _convert(kind: Any, value: Any) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if isinstance(value, np.generic):
        value = value.item()
    if origin in (typing.Union, types.UnionType):
        return _convert_union(arguments, value)
    if origin is Literal:
        for choice in arguments:
            if str(choice).lower() == str(value).lower() or (isinstance(value, float) and choice == value):
                return choice
        raise ValueError
    if origin in (tuple, list) or kind in (tuple, list):
        entries = value if isinstance(value, list | tuple | range | np.ndarray) else [value]
        return tuple(_convert(arguments[0] if arguments else Any, entry) for entry in entries)
    if kind in _SCALARS:
        return _SCALARS[kind](value)
    if _is_part(kind):
        return part_readers[0](kind.kind, value)
    if hasattr(kind, "from_parameter"):
        return kind.from_parameter(value)
    return value


def _is_part(kind: object) -> bool:
    return isinstance(kind, type) and getattr(kind, "_is_a_part", False)


def _convert_union(options: tuple[Any, ...], value: Any) -> Any:
    if types.NoneType in options and (value is None or (isinstance(value, str) and value.lower() == "none")):
        return None
    *earlier, last = (option for option in options if option is not types.NoneType)
    for option in earlier:
        try:
            return _convert(option, value)
        except (TypeError, ValueError):
            continue
    return _convert(last, value)


def _to_bool(value: Any) -> bool:
    word = str(value).lower()
    if word not in ("true", "false"):
        raise ValueError
    return word == "true"


def _to_int(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise TypeError
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        raise ValueError from None
    if not number.is_finite() or number.adjusted() > _LARGEST_EXPONENT or number != int(number):
        raise ValueError
    return int(number)


def _to_float(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real) or math.isnan(float(value)):
        raise ValueError
    return float(value) + 0.0  # -0.0 must not be a different point from 0.0


def _to_complex(value: Any) -> complex:
    return complex(value.replace("i", "j") if isinstance(value, str) else value)


def _to_text(value: Any) -> str:
    if isinstance(value, list | tuple) or value is None:
        raise TypeError
    return str(value)


def _to_path(value: Any) -> Path:
    if "\0" in os.fspath(value):
        raise ValueError
    return Path(os.path.expanduser(value))


_SCALARS: dict[Any, Any] = {
    bool: _to_bool,
    int: _to_int,
    float: _to_float,
    complex: _to_complex,
    str: _to_text,
    Path: _to_path,
}
_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    complex: "a complex number",
    str: "a word",
    Path: "a file",
}


def _type_in_words(kind: Any) -> str:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(_type_in_words(option) for option in arguments if option is not types.NoneType)
    if origin is Literal:
        return "one of " + ", ".join(map(str, arguments))
    if origin in (tuple, list):
        return f"a list, each {_type_in_words(arguments[0])}"
    if _is_part(kind):
        return f"a {kind.kind}'s spec, in quotes if it has commas"
    return _WORDS.get(kind) or getattr(kind, "parameter_words", "a value")
