"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import FrameworkError, InputError

_SQLITE_MAGIC = b"SQLite format 3\0"


def check_writable(path: Path) -> None:
    """Refuse, before any work, an output that could not be written or would destroy a database."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_SQLITE_MAGIC)) == _SQLITE_MAGIC:
                raise InputError(f"{path} is a store or another database, and is not overwritten; name another file")


def check_not_input(path: Path, input: Path) -> None:
    if path.exists() and input.exists() and path.samefile(input):
        raise InputError(f"{path} is the input, and is not overwritten; name another file")


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends well."""
    check_writable(path)
    device = path.exists() and not path.is_file()  # a pipe or terminal cannot be replaced
    final = path.resolve()
    draft = path if device else final.with_name(f".{final.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("wb") as file:
            yield file
        if not device:
            draft.replace(final)
    except OSError as error:
        raise FrameworkError(f"cannot write {path}: {error.strerror}") from error
    finally:
        if not device:
            draft.unlink(missing_ok=True)
