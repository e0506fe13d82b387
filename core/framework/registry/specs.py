"""The text form of a part, `name:key=value,key=[a,b]`, and of a list of values to sweep."""

import math
import re
from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

import attrs

from ..errors import InputError
from ..protocols import Json

MAX_POINTS = 1_000_000
_MAX_NESTING = 8
_MOST_COMMAS_IN_A_NAME = 32
_QUOTES = "'\""


@attrs.frozen
class Spec:
    """A name with its values, still as text: only the parameter's type can say what they mean."""

    name: str
    values: Mapping[str, Any] = attrs.field(factory=dict)


def spec_name(text: str) -> str:
    name = text.partition(":")[0].strip()
    if not name or re.search(r"[=,\[\]]", name):
        raise InputError(f"cannot read the spec {text!r}; write name or name:key=value,key=value")
    return name


def parse_spec(text: str, is_file: Callable[[str, str], bool] = lambda key, value: False) -> Spec:
    """A value may hold commas without quotes if `is_file` says that it then names a file, as sinter's names do."""
    name = spec_name(text)
    items = _split(text.partition(":")[2])
    values: dict[str, Json] = {}
    while items:
        key = items[0].partition("=")[0].strip().replace("-", "_")
        runs = range(min(len(items), _MOST_COMMAS_IN_A_NAME + 1), 1, -1)
        count = next((run for run in runs if is_file(key, ",".join(items[:run]).partition("=")[2].strip())), 1)
        item = ",".join(items[:count]).strip()
        items = items[count:]
        key, equals, value = (piece.strip() for piece in item.partition("="))
        if not equals or not key:
            raise InputError(f"{name}: expected key=value but found {item!r}; a list is written key=[a,b]")
        key = key.replace("-", "_")
        if key in values:
            raise InputError(f"{name}: {key} is given twice")
        values[key] = _parse_value(value)
    return Spec(name, values)


def format_spec(name: str, values: Mapping[str, Json]) -> str:
    items = ",".join(f"{key}={format_value(value)}" for key, value in values.items())
    return f"{name}:{items}" if items else name


def format_value(value: Json) -> str:
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(format_value, value)) + "]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = str(value)
    if not text or text != text.strip() or re.search(r"""[,\[\]'"]|:.*=""", text):
        quote = "'" if '"' in text else '"'
        return quote + text.replace(quote, 2 * quote) + quote
    return text


def parse_list(text: str) -> list[Json]:
    """Values from `0.01,0.02`, `0:20:2` (end included), `1e-4:1e-1:log7`, or a mix of these."""
    items = [item.strip() for item in _split(text)]
    if not items or "" in items:
        raise InputError(f"the list {text!r} has an empty entry; write 0.01,0.02 or 0:20:2 or 1e-4:1e-1:log7")
    values: list[Json] = []
    for item in items:
        values += _parse_range(item) if re.match(r"[-+.\deE ]*:", item) else [_parse_value(item)]
    return values


def _parse_range(text: str) -> list[str]:
    try:
        first, last, step_text = (piece.strip() for piece in text.split(":"))
        start = Decimal(first)
        stop = Decimal(last)
        step = Decimal(step_text.removeprefix("log"))
        if not all(math.isfinite(number) for number in (start, stop, step)):
            raise ValueError
    except (ValueError, InvalidOperation):
        raise InputError(f"cannot read the range {text!r}; write start:stop:step or start:stop:logN") from None
    if step_text.startswith("log"):
        if min(float(start), float(stop)) <= 0 or step < 2 or step != int(step):
            raise InputError(f"the range {text!r} needs positive ends and a whole number of points from 2")
        count = _checked_count(int(step), text)
        ratio = math.log10(stop) - math.log10(start)
        # Six digits keep labels short, and make the points the same on every machine.
        inner = (f"{float(start) * 10 ** (ratio * i / (count - 1)):.6g}" for i in range(1, count - 1))
        return [first, *inner, last]
    if float(step) == 0 or (stop - start) / step < 0:
        raise InputError(f"the range {text!r} never reaches its end; check the step")
    return [str(start + index * step) for index in range(_checked_count(int((stop - start) / step) + 1, text))]


def _checked_count(count: int, text: str) -> int:
    if count > MAX_POINTS:
        raise InputError(f"the range {text!r} has more than the limit of {MAX_POINTS:,} values")
    return count


def _parse_value(text: str) -> Json:
    if len(text) >= 2 and text[0] in _QUOTES and text[-1] == text[0]:
        return text[1:-1].replace(2 * text[0], text[0])
    if text.startswith("[") and text.endswith("]"):
        return [_parse_value(item.strip()) for item in _split(text[1:-1])]
    return text


def _split(text: str) -> list[str]:
    """Cut at the commas that are outside brackets and quotes."""
    pieces = []
    start = 0
    depth = 0
    quote = ""
    previous = ","
    closed = -2  # a quote that follows a closing one is a doubled quote, which stands for itself
    for index, character in enumerate(text):
        if quote:
            quote, closed = ("", index) if character == quote else (quote, closed)
        elif character in _QUOTES and (previous in ",=[" or index == closed + 1):  # elsewhere it is an apostrophe
            quote = character
        elif character in "[]":
            depth += 1 if character == "[" else -1
            if not 0 <= depth <= _MAX_NESTING:
                break
        elif character == "," and depth == 0:
            pieces.append(text[start:index])
            start = index + 1
        previous = previous if character.isspace() else character
    if depth or quote:
        raise InputError(f"unbalanced brackets or quotes in {text[:80]!r}")
    return [*pieces, text[start:]] if text[start:].strip() else pieces
