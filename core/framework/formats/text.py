"""The one place where a user's text file becomes a string."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError

MAX_TEXT_BYTES = 2**28
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def first_bytes(path: Path, count: int = 16) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_text(path: Path) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends, as text with plain line feeds."""
    data = first_bytes(path, MAX_TEXT_BYTES + 1)
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_TEXT_BYTES >> 20} MiB for a text file")
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        raise InputError(f"{path} is cut off or is not a text file") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def text_lines(path: Path) -> Iterator[str]:
    """The lines of a text file of any size."""
    try:
        with path.open(encoding=_encoding(first_bytes(path, 256)), errors="replace") as file:
            for line in file:
                if "\0" in line:
                    raise InputError(f"{path} is not a text file")
                yield line.lstrip("\ufeff").rstrip("\n\x1a")
    except UnicodeError:
        raise InputError(f"{path} is cut off or is not a text file") from None


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes and 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return "utf-8"


def _decode(data: bytes) -> str:
    encoding = _encoding(data[:256])
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
