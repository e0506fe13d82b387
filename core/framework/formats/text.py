"""The one place where a user's file becomes bytes or a string."""

import codecs
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, cast

from ..errors import InputError

MAX_TEXT_BYTES = 2**28
ZIP_MAGIC = b"PK\x03\x04"
_GZIP_MAGIC = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPREADSHEET = "a spreadsheet; save the sheet as CSV"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": _SPREADSHEET,
    b"%PDF-": "a PDF document; copy its numbers to a text file",
    b"{\\rtf": "rich text; save it as plain text",
    b"\xfd7zXZ\0": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"\x89HDF": "an HDF5 file; save the array as .npy",
    b"SQLite format 3": "a store or another database",
    **dict.fromkeys((b"\x80\x04\x95", b"\x80\x05\x95"), "a Python pickle, which is never loaded; save it as .npy"),
}


def format_suffix(path: Path) -> str:
    """The suffix that names the format. A compressor adds .gz after it, and a browser or editor .txt."""
    suffixes = [suffix.lower() for suffix in path.suffixes]
    while len(suffixes) > 1 and suffixes[-1] in (".gz", ".txt"):
        suffixes.pop()
    return suffixes[-1] if suffixes else ""


@contextmanager
def opened(path: Path, *, has_magic: bool = True) -> Iterator[BinaryIO]:
    """The file's bytes, unpacked if it is gzipped. Where any bytes are data, only the name can say that it is."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2).startswith(_GZIP_MAGIC) and (has_magic or path.suffix.lower() == ".gz")
            yield cast(BinaryIO, gzip.GzipFile(fileobj=file)) if packed else file
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is a gzip file that is cut off or damaged") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def first_bytes(path: Path, count: int = 16) -> bytes:
    with opened(path) as file:
        return file.read(count)


def refuse_foreign(path: Path) -> None:
    """Name a kind of file that holds no plain numbers."""
    start = first_bytes(path)
    kind = next((kind for magic, kind in _FOREIGN.items() if start.startswith(magic)), None)
    if start.startswith(ZIP_MAGIC):
        with suppress(Exception), zipfile.ZipFile(path) as archive:  # a damaged one is for the .npz reader to name
            if not all(name.endswith(".npy") for name in archive.namelist()):
                is_sheet = any(name.startswith("xl/") for name in archive.namelist()) or format_suffix(path) == ".ods"
                kind = _SPREADSHEET if is_sheet else "a zip archive or a document; give a plain file"
    if kind:
        raise InputError(f"{path} is {kind}")


def read_text(path: Path) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252, gzipped or not, with any line ends, as text with line feeds."""
    refuse_foreign(path)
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
    refuse_foreign(path)
    try:
        with opened(path) as raw, io.TextIOWrapper(raw, _encoding(first_bytes(path, 256)), "replace") as file:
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
