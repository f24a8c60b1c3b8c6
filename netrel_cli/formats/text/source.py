"""The one place where files become text: size limit, unpacking, encodings and line ends."""

from __future__ import annotations

import codecs
import hashlib
import io
import os
import re
import sys
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.text.limits import check_size, most_bytes_to_read
from netrel_cli.formats.text.options import ReadOptions

if TYPE_CHECKING:
    from netrel_cli.formats.text.workbook import Workbook

_GZIP, _ZIP, _OLD_OFFICE = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how such files start
_SQLITE, SHAPEFILE = b"SQLite format 3\x00", b"\x00\x00\x27\x0a"
_SNIFFED = 4096  # characters that tell text from binary data
_MOST_CONTROL_SHARE = 0.02  # of those, in text
_SNIFFED_FOR_UTF16 = 400  # bytes; unmarked UTF-16 has a zero in most even ones, or most odd ones
_MOST_ACCENTS_IN_A_ROW = 3
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_CONTROL = re.compile("[\x00-\x08\x0b\x0e-\x1f\x7f]")


class Source(NamedTuple):
    text: str  # with \n for every line end
    place: Place
    sha256: str
    workbook: Workbook | None = None  # in place of the text
    sheet: str | None = None  # of the workbook, once it is chosen
    layers: bytes | None = None  # in place of the text: a GeoPackage, a shapefile, or an archive of either

    def on_sheet(self, name: str) -> Source:
        return self._replace(sheet=name, place=Place(f"{self.place.file}, sheet {name}"))


def read_source(
    path: str | os.PathLike[str],
    options: ReadOptions,
    takes_layers: bool = False,
    mend: Callable[[bytes], bytes] | None = None,
) -> Source:
    """Read a file, or standard input for `-`. `mend` may make UTF-8 of bytes that are not."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path of a file is needed, not a {type(path).__name__}; netrel_cli.write saves a result")
    name = os.fspath(path)
    place = Place("standard input" if name == "-" else name)
    try:
        if name == "-" and sys.stdin is None:
            raise InputError("it is closed", place)
        if name == "-":
            data = sys.stdin.buffer.read(most_bytes_to_read())
        else:
            with open(name, "rb") as file:
                data = file.read(most_bytes_to_read())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", place) from None
    check_size(len(data), place)
    digest = hashlib.sha256(data).hexdigest()
    data = _unpacked(data, place) if data.startswith(_GZIP) else data
    if takes_layers and _has_layers(data, place):
        return Source("", place, digest, layers=data)
    if data.startswith(_ZIP):
        from netrel_cli.formats.text.workbook import Workbook

        return Source("", place, digest, Workbook(data, place))
    if data.startswith(_OLD_OFFICE):
        raise InputError("this is an old binary workbook, or one with a password; save it as .xlsx or CSV", place)
    text = _decode(data, place, options, mend).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if _is_binary(text):
        raise InputError("this is a binary file, not text; if it is text, name its --encoding", place)
    if not text.strip():
        raise InputError("the file is empty", place)
    return Source(unicodedata.normalize("NFC", text), place, digest)


def _unpacked(data: bytes, place: Place) -> bytes:
    import gzip
    import zlib

    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(most_bytes_to_read())
    except (OSError, EOFError, zlib.error):
        raise InputError("this gzip file is damaged or cut short", place) from None
    check_size(len(unpacked), place, unpacked=True)
    return unpacked


def _has_layers(data: bytes, place: Place) -> bool:
    if not data.startswith(_ZIP):
        return data.startswith((_SQLITE, SHAPEFILE))
    import zipfile

    try:
        entries = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return False
    check_size(sum(entry.file_size for entry in entries), place, unpacked=True)
    return any(entry.filename.lower().endswith((".shp", ".gpkg")) for entry in entries)


def _is_binary(text: str) -> bool:
    start = text[:_SNIFFED]
    return "\x00" in text or len(_CONTROL.findall(start)) > _MOST_CONTROL_SHARE * len(start)


def _decode(data: bytes, place: Place, options: ReadOptions, mend: Callable[[bytes], bytes] | None) -> str:
    encoding = options.encoding or _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{shown(encoding)} is not a known text encoding", place) from None
    except UnicodeError as error:
        where = place.at(data.count(b"\n", 0, getattr(error, "start", 0)) + 1)
        if encoding:
            raise InputError(f"this is not {encoding} text; name the right --encoding", where) from None
    if mend:
        with suppress(UnicodeError):
            return mend(data).decode()
    return _decode_as_western(data, where, options)


def _decode_as_western(data: bytes, where: Place, options: ReadOptions) -> str:
    """Western text has its accents one or two at a time, and none that spells a UTF-8 character."""
    text = data.decode("cp1252", errors="replace")
    if _is_binary(text):
        return text  # for the caller to refuse as such
    accents = set(re.findall(rb"[\x80-\xff]+", data))
    too_long = any(len(run) > _MOST_ACCENTS_IN_A_ROW for run in accents)
    some_utf8 = any("\ufffd" not in run.decode(errors="replace") for run in accents)
    if "\ufffd" in text or too_long or some_utf8:
        raise InputError("the text is neither all UTF-8 nor Windows-1252; name its --encoding", where)
    options.observer.warn(f"{where}: not UTF-8, so read as Windows-1252; --encoding names another")
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:_SNIFFED_FOR_UTF16]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    declared = _DECLARED.match(data[:200])
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf-16") else None
