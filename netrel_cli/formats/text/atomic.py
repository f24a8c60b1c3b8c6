"""Write a file whole or not at all."""

from __future__ import annotations

import errno
import os
import re
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from netrel_cli.errors import InputError, Place

_DESCRIPTOR = re.compile(r"/dev/fd/(\d+)|/proc/(?:self|thread-self)/fd/(\d+)")
_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
_MOST_SYMBOLIC_LINKS = 8


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument, and names no file."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or on_windows


@contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well. Devices and pipes are written to."""
    try:
        if (descriptor := _descriptor_named(path)) is not None:
            # Opening it again would empty a log that the shell is appending to.
            with open(descriptor, "wb", closefd=False) as stream:
                yield stream
        elif os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                yield device
        else:
            with _replacing(Path(os.path.realpath(path))) as file:
                yield file
    except OSError as error:
        if is_closed_pipe(error):
            raise
        raise InputError(f"cannot be written: {error.strerror}", Place(os.fspath(path))) from None


def _descriptor_named(path: str | os.PathLike[str]) -> int | None:
    name = os.path.abspath(path)
    for _ in range(_MOST_SYMBOLIC_LINKS):
        if match := _DESCRIPTOR.fullmatch(name):
            return int(match[1] or match[2])
        if name in _STREAMS or not os.path.islink(name):
            break
        name = os.path.abspath(os.path.join(os.path.dirname(name), os.readlink(name)))
    return _STREAMS.get(name)


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    # Renaming needs no right to the file itself, and root has every right.
    with suppress(FileNotFoundError):
        if not target.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) or not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".netrel-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
