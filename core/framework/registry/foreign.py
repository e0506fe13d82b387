"""Objects and files of other libraries that stand for a part, and the registered part that wraps each."""

import os
import re
from typing import Any

_CODES = {("stim", "Circuit"), ("stim", "DetectorErrorModel"), ("sinter", "Task")}
_SPEC_WITH_VALUES = re.compile(r"\s*[\w-]{2,}\s*:")  # one letter before the colon is a drive


def is_stim_file(given: Any) -> bool:
    """Whether this is the bare path of a circuit or an error model, and no spec that ends with one."""
    if isinstance(given, str) and _SPEC_WITH_VALUES.match(given):
        return False
    return isinstance(given, str | os.PathLike) and os.fspath(given).lower().endswith((".stim", ".dem"))


def wrapper_of(kind: str, given: Any) -> tuple[str, dict[str, Any]] | None:
    """A name and its parameters. The libraries are not imported for this."""
    if kind == "code" and is_stim_file(given):
        return "circuit", {"file": os.fspath(given)}
    if kind == "code" and _CODES & {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(given).__mro__}:
        return "circuit", {"source": given}
    is_decoder = hasattr(given, "compile_decoder_for_dem") or hasattr(given, "decode_via_files")
    return ("sinter", {"decoder": given}) if kind == "decoder" and is_decoder else None
