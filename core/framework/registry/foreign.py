"""Objects of other libraries that stand for a part, and the registered part that wraps each."""

from typing import Any

_CODES = {("stim", "Circuit"), ("stim", "DetectorErrorModel"), ("sinter", "Task")}


def wrapper_of(kind: str, given: Any) -> tuple[str, dict[str, Any]] | None:
    """A name and its parameters. The libraries are not imported for this."""
    if kind == "code" and _CODES & {(cls.__module__.partition(".")[0], cls.__name__) for cls in type(given).__mro__}:
        return "circuit", {"source": given}
    is_decoder = hasattr(given, "compile_decoder_for_dem") or hasattr(given, "decode_via_files")
    return ("sinter", {"decoder": given}) if kind == "decoder" and is_decoder else None
