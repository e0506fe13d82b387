"""Join and cut batches along their rows, whatever a family keeps in them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar, cast

import attrs
import numpy as np

from ..protocols import Array

Batch = TypeVar("Batch")


def join(batches: Sequence[Batch]) -> Batch:
    return batches[0] if len(batches) == 1 else _map_arrays(np.concatenate, batches)


def cut(batch: Any, rows: slice) -> Any:
    if isinstance(batch, np.ndarray):
        return batch[rows] if batch.ndim else batch
    members = {key: cut(member, rows) for key, member in _members(batch).items()}
    return _rebuilt(batch, members) if members else batch


def row_count(batch: Any) -> int:
    """The length of a batch's first array."""
    if isinstance(batch, np.ndarray):
        return len(batch) if batch.ndim else 0
    return next(filter(None, map(row_count, _members(batch).values())), 0)


def is_divisible(batch: Any, rows: int) -> bool:
    """Whether `cut` can take it apart: it holds nothing but arrays of this many rows, and plain values."""
    if isinstance(batch, np.ndarray):
        return bool(batch.ndim) and len(batch) == rows
    if members := _members(batch):
        return all(is_divisible(member, rows) for member in members.values())
    return batch is None or isinstance(batch, int | float | str)


def with_arrays(batch: Batch, arrays: Iterable[Array]) -> Batch:
    """A batch like this one, with other arrays in the places of those that `arrays_of` lists."""
    remaining = iter(arrays)
    return cast(Batch, _map_arrays(lambda _: next(remaining), [batch]))


def arrays_of(batch: object) -> list[Array]:
    """The arrays in a batch, each with a row for each shot."""
    return (
        [batch]
        if isinstance(batch, np.ndarray) and batch.ndim
        else [array for member in _members(batch).values() for array in arrays_of(member)]
    )


def _members(batch: Any) -> Mapping[Any, Any]:
    if batch is None:
        return {}
    if isinstance(batch, tuple):
        return dict(enumerate(batch))
    if isinstance(batch, Mapping):
        return batch
    if attrs.has(type(batch)):
        return {field.alias: getattr(batch, field.name) for field in attrs.fields(type(batch))}
    return {}


def _rebuilt(like: Any, members: dict[Any, Any]) -> Any:
    if isinstance(like, tuple):
        return getattr(type(like), "_make", tuple)(members.values())
    return members if isinstance(like, Mapping) else type(like)(**members)


def _map_arrays(function: Callable[[Sequence[Array]], Array], batches: Sequence[Any]) -> Any:
    first = batches[0]
    if isinstance(first, np.ndarray) and first.ndim:
        return function(batches)
    members = [_members(batch) for batch in batches]
    if not members[0]:
        return first
    mapped = {key: _map_arrays(function, [member[key] for member in members]) for key in members[0]}
    return _rebuilt(first, mapped)
