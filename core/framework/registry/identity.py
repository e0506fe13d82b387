"""What a part is, as plain data: for labels, for random streams and for a store's keys."""

import hashlib
import json
import math
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..parameters import parameters_of
from ..protocols import Channel, Code, Decoder, Json, Part
from .discovery import registry
from .specs import format_spec, parse_spec


@attrs.frozen(kw_only=True)
class PartInfo:
    """A part as results record it. `params` were given or differ from the default; `defaults` are the rest."""

    name: str
    params: Mapping[str, Any] = attrs.field(factory=dict)
    defaults: Mapping[str, Any] = attrs.field(factory=dict)
    revision: int = 1
    digest: str = ""
    n: int | None = None
    k: int | None = None
    title: str = attrs.field(default="", eq=False)
    size: str = attrs.field(default="", eq=False)  # a code's, such as [[7,1,3]]
    described: Sequence[str] = attrs.field(default=(), eq=False)  # the params that no spec takes
    sizes: Mapping[str, int] = attrs.field(factory=dict, eq=False)  # a code's `d`, `rounds` and `qubits`, if known
    tied: Mapping[str, str] = attrs.field(factory=dict, eq=False)  # the formulas that gave some params

    @property
    def spec(self) -> str:
        given = {key: value for key, value in self.params.items() if key not in self.described}
        return format_spec(self.name, given)

    @property
    def settings(self) -> dict[str, Any]:
        """Every parameter's value."""
        return {**self.defaults, **self.params}

    def to_dict(self) -> dict[str, Any]:
        size = {} if self.n is None else {"n": self.n, "k": self.k}
        rest = {"defaults": dict(self.defaults), "revision": self.revision, "digest": self.digest}
        words = {"title": self.title, "size": self.size} | ({"described": [*self.described]} if self.described else {})
        extras = {name: dict(values) for name, values in (("sizes", self.sizes), ("tied", self.tied)) if values}
        return {"name": self.name, "params": dict(self.params), **size, **rest, **words, **extras}


def flat_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """With each inner spec taken apart: code=surface:d=3 becomes code=surface and code.d=3."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        flat[key] = value
        if isinstance(value, str) and re.match(r"[a-z][\w-]+:[\w.-]+=", value):
            with suppress(InputError):
                spec = parse_spec(value)
                inner = flat_settings({name: _typed(text) for name, text in spec.values.items()})
                flat = {f"{key}.{name}": entry for name, entry in inner.items()} | flat | {key: spec.name}
    return flat


def _typed(text: Json) -> Json:
    with suppress(ValueError, RecursionError):
        return json.loads(text) if isinstance(text, str) else text
    return text


def describe(part: Part, given: Collection[str] = ()) -> PartInfo:
    """Record a part. Its digest covers its name, revision, every parameter and the content of its files."""
    cls = type(part)
    entry = registry().entry_of(cls)
    declared = parameters_of(cls)
    values = values_of(part)
    params: dict[str, Json] = {}
    defaults: dict[str, Json] = {}
    for name, value in values.items():
        plain = plain_value(value)
        unchanged = name in declared and not declared[name].required and plain == plain_value(declared[name].default)
        (defaults if unchanged and name not in given else params)[name] = plain
    for name in dict.fromkeys(key.partition(".")[0] for key in given if "." in key):
        defaults.pop(name, None)
        params |= _spread(name, values[name], given)
    described = part.described_by() if isinstance(part, Code) else {}
    described = {name: plain_value(value) for name, value in described.items() if values.get(name) is None}
    params = params | described
    defaults = {name: value for name, value in defaults.items() if name not in described}
    size: dict[str, Any] = (
        {name: int(value) for name, value in zip("nk", part.reported_size, strict=True)}
        if isinstance(part, Code)
        else {}
    )
    return PartInfo(
        name=entry.name if entry else cls.__name__,
        params=params,
        defaults=defaults,
        described=tuple(described),
        revision=cls.revision,
        digest=_digest_of(part),
        title=vars(cls).get("title") or (entry.name.replace("-", " ") if entry else cls.__name__),
        size=part.size_in_words if isinstance(part, Code) else "",
        sizes={name: int(value) for name, value in part.sizes().items() if value} if isinstance(part, Code) else {},
        **size,
    )


def _spread(name: str, inner: Part, given: Collection[str]) -> dict[str, Json]:
    """An inner part's spec, less the parameters that were given by names such as `code.d`; and then those."""
    keys = [key.removeprefix(f"{name}.") for key in given if key.startswith(f"{name}.")]
    info = describe(inner, [key for key in keys if key.partition(".")[0] in parameters_of(type(inner))])
    rest = {key: value for key, value in info.params.items() if key not in keys and key not in info.described}
    return {name: format_spec(info.name, rest)} | {
        f"{name}.{key}": info.params[key] for key in keys if key in info.params
    }


def digest(*content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def declared_values(part: Any) -> dict[str, Any]:
    cls: type = type(part)
    return {name: getattr(part, parameter.attribute) for name, parameter in parameters_of(cls).items()}


def values_of(part: Any) -> dict[str, Any]:
    """A part's parameters: its fields, and the attributes that a hand-written `__init__` sets."""
    cls = type(part)
    values = declared_values(part)
    for name, value in getattr(part, "__dict__", {}).items():
        if not name.startswith("_") and not isinstance(getattr(cls, name, None), cached_property):
            values[name] = value
    return values


def files_of(value: Any) -> dict[Path, str]:
    """The files that a part names, each with a digest of its present content."""
    if isinstance(value, Path):
        return {value: _file_digest(value)}
    inner = values_of(value).values() if isinstance(value, Part) else value if isinstance(value, tuple) else ()
    return {path: content for entry in inner for path, content in files_of(entry).items()}


def describe_on(part: Decoder | Channel, info: PartInfo, code: Code, model_revision: int = 1) -> PartInfo:
    """A record with the digest of the earliest revision that gives the same results on this code."""
    unaffected = part.unaffected_revisions(code)
    revision = info.revision
    while revision in unaffected:
        revision -= 1
    own = info.digest if revision == info.revision else _digest_of(part, revision)
    return attrs.evolve(info, digest=own if model_revision == 1 else digest(own, model_revision))


def _digest_of(part: Part, revision: int | None = None) -> str:
    cls = type(part)
    entry = registry().entry_of(cls)
    name = entry.name if entry else f"{cls.__module__}:{cls.__qualname__}"
    values = {key: plain_value(value, content=True) for key, value in values_of(part).items()}
    for key, parameter in parameters_of(cls).items():
        if parameter.added and values[key] == plain_value(parameter.default):
            del values[key]
    return digest(cls.kind, name, revision or cls.revision, values)


def plain_value(value: Any, *, content: bool = False) -> Any:
    """A JSON value. With `content`, files and nested parts become digests of what they hold."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        return str(value).strip("()")
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list | tuple):
        return [plain_value(entry, content=content) for entry in value]
    if isinstance(value, Mapping):
        return {str(key): plain_value(entry, content=content) for key, entry in value.items()}
    if isinstance(value, Path):
        return [value.suffix.lower(), _file_digest(value)] if content else str(value)
    if isinstance(value, Part):
        return _digest_of(value) if content else describe(value).spec
    if not content and hasattr(value, "_spelled_out"):
        return value._spelled_out()
    if hasattr(value, "to_parameter"):
        return plain_value(value.to_parameter(), content=content)
    if isinstance(value, np.ndarray) and value.dtype != object:
        data = hashlib.sha256(value.tobytes()).hexdigest()
        return f"array-{'x'.join(map(str, value.shape))}-{digest(value.dtype.str, data)[:16]}"
    import cloudpickle

    return f"{type(value).__name__}-{hashlib.sha256(cloudpickle.dumps(value)).hexdigest()[:16]}"


def _file_digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
