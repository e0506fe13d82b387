"""The one way by which a user's text reaches stim."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..errors import InputError
from .text import format_suffix, read_text

if TYPE_CHECKING:
    import stim

StimSource: TypeAlias = "stim.Circuit | stim.DetectorErrorModel"
_DEEPEST_LOOPS = 64
# A # starts a comment, except inside the tag that may follow an instruction's name.
_COMMENT = re.compile(r"^((?:[^#\[\n]*\[[^\]\n]*\])*[^#\[\n]*)#.*", re.MULTILINE)
_ARGUMENTS = re.compile(r"^(\w+(?:\[[^\]]*\])?)\([^)]*\)")
_STIM_ERRORS = (ValueError, IndexError, RuntimeError)


def read_stim_file(path: Path) -> StimSource:
    """A `stim.Circuit`, or a `stim.DetectorErrorModel`, whichever stim can read it as."""
    import stim

    kinds = [stim.Circuit, stim.DetectorErrorModel]
    return parse_stim(read_text(path), kinds[::-1] if format_suffix(path) == ".dem" else kinds, str(path))


def parse_stim(text: str, kinds: list[type], name: str) -> StimSource:
    """The text as the first of these stim classes that takes it. Errors are those of the one that read furthest."""
    if "\0" in text:
        raise InputError(f"{name} is not text")
    text = _COMMENT.sub(r"\1", text) if "#" in text else text
    _check_nesting(text, name)
    failures = []
    for kind in kinds:
        try:
            return kind(text + "\n")  # stim never returns from an open tag at the very end
        except _STIM_ERRORS as error:
            failures.append((kind, stim_cause(error)))
    lines = text.split("\n")
    located = [(_first_bad_line(kind, lines), cause) for kind, cause in failures]
    line, cause = max(located, key=lambda failure: failure[0])
    if line > len(lines):
        raise InputError(f"{name}: {cause}")
    if re.match(r"\s*\w+\[[^\]]*$", lines[line - 1]):
        cause = "a tag is never closed with ]; the file may be cut off"
    raise InputError(f"{name}, line {line}: {cause}")


def exact_text(source: StimSource) -> str:
    """A stim circuit or model as text. stim's own has six digits of a circuit's numbers, and is kept if they do."""
    text = str(source)
    with suppress(ValueError):  # rounded chances may sum to more than 1
        if not hasattr(source, "detector_error_model") or type(source)(text) == source:
            return text
    return "\n".join(_exact_lines(source))


def _exact_lines(circuit: "stim.Circuit") -> Iterator[str]:
    for step in circuit:
        if hasattr(step, "body_copy"):
            yield from (f"REPEAT {step.repeat_count} {{", *_exact_lines(step.body_copy()), "}")
        else:
            numbers = ", ".join(map(repr, step.gate_args_copy()))
            yield _ARGUMENTS.sub(rf"\1({numbers})", str(step), count=1)


def stim_cause(error: Exception) -> str:
    """The first paragraph of stim's message, with the detectors or observables that the rest of it blames."""
    if isinstance(error, UnicodeError):  # stim quoted half of a character
        return "a character that is not ASCII stands outside a comment or tag"
    first, _, rest = str(error).partition("\n\n")
    cause = " ".join(first.split(". To make")[0].split("\n\nTo make")[0].split())[:300]
    blamed = list(dict.fromkeys(re.findall(r"^\s*([DL]\d+)\b", rest, re.MULTILINE)))
    if "non-deterministic" in first and blamed:
        names = ", ".join(f"{'detector' if one[0] == 'D' else 'observable'} {one}" for one in blamed[:5])
        return f"{names} is non-deterministic: it is random even without noise; remove it, or check its records"
    return cause


def _first_bad_line(kind: type, lines: list[str]) -> int:
    for number, line in enumerate(lines, 1):
        body = line.strip().lstrip("} \t")
        try:
            kind(body + "\n" + "}\n" * body.endswith("{"))
        except _STIM_ERRORS:
            return number
    return len(lines) + 1


def _check_nesting(text: str, name: str) -> None:
    """stim reads loops by recursion, and would overflow its stack."""
    depth = 0
    for mark in re.finditer(r"\[[^\]\n]*\]|[{}]", text) if "{" in text else ():
        depth += (mark[0] == "{") - (mark[0] == "}")
        if depth > _DEEPEST_LOOPS:
            line = text.count("\n", 0, mark.start()) + 1
            raise InputError(f"{name}, line {line}: loops are nested beyond the limit of {_DEEPEST_LOOPS}")
