"""The options of a run, from keywords, flags or a study file, in one checked form."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np

from ..engine.planning.chunks import MAX_SHOTS
from ..errors import InputError, suggestion
from ..formats.text import read_text
from ..parameters import Parameter
from ..protocols import KINDS, Method
from ..registry.specs import parse_list

_NOISE_OPTIONS = ("p", "snr", "ebn0")
_SCALARS = {
    option.name: option
    for option in (
        Parameter(name="shots", type=int, low=1, high=MAX_SHOTS),
        Parameter(name="max_errors", type=int, low=1, high=MAX_SHOTS),
        Parameter(name="precision", type=float, low=1e-6, high=1),
        Parameter(name="max_seconds", type=float, low=1e-3),
        Parameter(name="target", type=float, low=1e-300, high=1),
        Parameter(name="find", type=float, low=1e-300, high=1),
        Parameter(name="prior", type=float),
        Parameter(name="seed", type=int, low=0, high=9 * 10**18),
        Parameter(name="workers", type=int, low=1, high=4096),
        Parameter(name="scheduler", type=str),
        Parameter(name="store", type=Path),
        Parameter(name="plot", type=Path),
        Parameter(name="bounds", type=bool),
        Parameter(name="format", type=Literal["table", "json", "csv"]),
    )
}
_KNOWN = (*KINDS, *_NOISE_OPTIONS, "sweep", "method", *_SCALARS)


@attrs.frozen(kw_only=True)
class Options:
    parts: Mapping[str, Sequence[Any]]
    sweeps: Mapping[tuple[str, str], Sequence[Any]]
    folders: Mapping[str, Path]
    shots: int | None = None
    max_errors: int | None = None
    precision: float | None = None
    max_seconds: float | None = None
    target: float | None = None
    find: float | None = None
    method: str | Method = "direct"
    prior: float | None = None
    seed: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    store: Path | None = None
    plot: Path | None = None
    bounds: bool = False
    format: str = "table"


def gather_options(study: str | PathLike[str] | None, given: Mapping[str, Any]) -> Options:
    """Options from a study file, if there is one, with those `given` taking their place."""
    folder = Path(study).parent if study is not None else Path()
    filed = _read_study(Path(study)) if study is not None else {}
    given = {name: value for name, value in given.items() if value is not None}
    values = {**filed, **given}
    scalars = {name: option.convert(values[name]) for name, option in _SCALARS.items() if name in values}
    scalars |= {name: folder / scalars[name] for name in ("store", "plot") if name in filed and name not in given}
    parts = {kind: _as_list(values.get(kind, [])) for kind in KINDS}
    if not parts["code"]:
        raise InputError("no code is given; add --code, and see `framework list` for the choices")
    if scalars.get("bounds") and "plot" not in scalars:
        raise InputError("bounds are drawn on a plot, so add --plot; the format json always has them")
    if "find" in scalars and "target" in scalars:
        raise InputError("find searches for one rate, and target ends a curve at one; give either")
    parts["decoder"] = parts["decoder"] or ["auto"]
    return Options(
        parts=parts,
        sweeps={**sweeps_of(filed), **sweeps_of(given)},
        folders={kind: folder for kind in (*KINDS, "method") if kind not in given},
        method=values.get("method", "direct"),
        **scalars,
    )


def _read_study(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    options: dict[str, Any] = {}
    for key, value in content.items():
        name = key.replace("-", "_")
        if name not in _KNOWN:
            raise InputError(f"{path}: unknown key {key!r}; {suggestion(name, _KNOWN)}")
        if name in options:
            raise InputError(f"{path}: {key} is given twice")
        options[name] = value
    return options


def sweeps_of(options: Mapping[str, Any]) -> dict[tuple[str, str], list[Any]]:
    pairs = [(f"channel.{name}", options[name]) for name in _NOISE_OPTIONS if name in options]
    sweep = options.get("sweep", [])
    if isinstance(sweep, Mapping):
        pairs += _flattened(sweep)
    else:
        pairs += [str(text).partition("=")[::2] for text in _as_list(sweep)]
    sweeps: dict[tuple[str, str], list[Any]] = {}
    for target, values in pairs:
        kind, _, name = target.strip().replace("-", "_").partition(".")
        if kind not in KINDS or not name:
            raise InputError(f"cannot sweep {target!r}; name a part and its parameter, as in code.m=5,6,7")
        if (kind, name) in sweeps:
            raise InputError(f"{kind}.{name} is swept twice; give all its values in one list")
        sweeps[kind, name] = parse_list(values) if isinstance(values, str) else _as_list(values)
        if not sweeps[kind, name]:
            raise InputError(f"the sweep of {kind}.{name} has no values")
    return sweeps


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a dotted key such as code.m as a table within a table."""
    for key, values in table.items():
        if isinstance(values, Mapping):
            yield from _flattened(values, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", values


def _as_list(value: Any) -> list[Any]:
    several = isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim)
    return list(value) if several else [value]
