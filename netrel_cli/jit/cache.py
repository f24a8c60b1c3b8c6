"""Compiled kernels on disk, one file for each kernel and types of its arguments.

A file's name comes from what the source says, and not from where or when it was installed. It is written whole and
checked when it is read, so processes need no lock, and a damaged one only costs a compile. Numba's own cache
has none of these properties.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from netrel_cli.support.version import __version__

_PACKAGES = Path(__file__).parent.parent.parent
_OWN_IMPORT = re.compile(rb"^from (netrel_cli[\w.]*) import", re.MULTILINE)
_POLICY = ("netrel_cli.jit.compiler", "netrel_cli.jit.instructions")  # they shape every kernel
_CHECK_BYTES = 32

_OUR_FOLDER = re.compile(r"[0-9a-f]{16}")
_MOST_FOLDERS = 4  # so that a few installations can share a cache
_DAYS_UNUSED = 30

#: Why each kernel that this process compiled, and could not save, was lost.
unsaved: list[str] = []


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def _source(module: str) -> tuple[str, frozenset[str]]:
    """A module's digest, and the modules of ours that it imports."""
    path = _PACKAGES.joinpath(*module.split("."))
    text = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    return hashlib.sha256(text).hexdigest(), frozenset(name.decode() for name in _OWN_IMPORT.findall(text))


def _sources_digest(module: str) -> str:
    """A kernel holds the callees and constants of all that its module imports."""
    found, waiting = {}, [module, *_POLICY]
    while waiting:
        if (name := waiting.pop()) not in found and name != "netrel_cli":
            found[name], imported = _source(name)
            waiting += imported
    return _digest(sorted(found.items()))


@cache
def cache_folder() -> Path | None:
    """None if no folder can be made. One that cannot be written to, as in an image, is still read."""
    user = os.getuid() if hasattr(os, "getuid") else None
    home_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    preferred = Path(os.environ.get("NETREL_CACHE_DIR") or Path(home_cache, "netrel"))
    name = _digest(__version__, numba.__version__, llvmlite.__version__, sys.version_info[:2], numba.config.BOUNDSCHECK)
    with suppress(OSError):
        return _entered(preferred, name)
    with suppress(OSError):
        temporary = Path(tempfile.gettempdir(), f"netrel-{user}")
        temporary.mkdir(mode=0o700, exist_ok=True)
        if user is None or temporary.lstat().st_uid == user:  # the cache holds code, so a stranger's is never trusted
            return _entered(temporary, name)
    return None


def _entered(root: Path, name: str) -> Path:
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    (root / name).mkdir(exist_ok=True)
    with suppress(OSError):
        os.utime(root / name)  # its time says when it was last used
    return root / name


def clear_old_folders(own: Path) -> None:
    """Those of other releases, of netrel or of Numba. Nothing else beside them is touched."""
    with suppress(OSError):
        others = [each for each in own.parent.iterdir() if each != own and _is_a_cache(each)]
        for rank, folder in enumerate(sorted(others, key=lambda each: -each.stat().st_mtime), 1):
            if rank >= _MOST_FOLDERS or time.time() - folder.stat().st_mtime > _DAYS_UNUSED * 86400:
                shutil.rmtree(folder, ignore_errors=True)


def _is_a_cache(folder: Path) -> bool:
    if not _OUR_FOLDER.fullmatch(folder.name) or folder.is_symlink() or not folder.is_dir():
        return False
    files = (each for each in folder.rglob("*") if each.is_file())
    return all(each.name == "lock" or each.suffix in (".kernel", ".draft", ".nbi", ".nbc") for each in files)


class KernelCache(NullCache):  # type: ignore[misc]
    """What a Numba dispatcher asks for a compiled kernel, and hands a new one to."""

    def __init__(self, function: Callable[..., Any], on_miss: Callable[[], None]) -> None:
        self._name = f"{function.__module__.removeprefix('netrel_cli.')}.{function.__name__}"
        self._module, self._on_miss = function.__module__, on_miss

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        variant = _digest(str(signature), codegen.magic_tuple())  # the latter names the processor
        return folder and folder / f"{self._name}-{_sources_digest(self._module)}-{variant}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # whatever is wrong with the file, compiling mends it
            if path := self._path(signature, context.codegen()):
                content = path.read_bytes()
                check, payload = content[:_CHECK_BYTES], content[_CHECK_BYTES:]
                if hashlib.sha256(payload).digest() == check:
                    rtsys.initialize(context)  # all that loading needs of `context.refresh`, which takes far longer
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        self._on_miss()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """A full or read-only disk only means that the next run compiles too."""
        path = self._path(signature, compiled.codegen)
        if path is None or compiled.library.has_dynamic_globals:
            return
        payload, draft = dumps(compiled._reduce()), path.with_name(f"{os.urandom(6).hex()}.draft")
        try:
            self._clear_beside(path)
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
        except OSError as error:
            unsaved.append(error.strerror or str(error))
            with suppress(OSError):
                draft.unlink()

    def _clear_beside(self, path: Path) -> None:
        """What earlier sources of this kernel left."""
        clear_old_folders(path.parent)
        for other in path.parent.glob(f"{self._name}-*"):
            if not other.name.startswith(path.name.rpartition("-")[0]):
                other.unlink(missing_ok=True)
