"""GeoPackages and shapefiles, also zipped. pyogrio reads them."""

from __future__ import annotations

import hashlib
import io
import math
import os
import struct
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from netrel_cli.errors import InputError, Place, listing, shown, suggestion
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.features import Layer, Spot
from netrel_cli.formats.networks.fields import KEY_FIELD
from netrel_cli.formats.networks.frames import NEEDS_THE_EXTRA
from netrel_cli.formats.networks.line_layers import network_of_lines
from netrel_cli.formats.networks.point_layers import with_point_layer
from netrel_cli.formats.text.limits import check_size
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import SHAPEFILE, Source
from netrel_cli.model.network import Network

_SIDE_FILES = (".shx", ".dbf", ".prj", ".cpg")  # of a shapefile
_LONG_HEADINGS = (
    "check_valve end_node_name availability reliability unavailability unreliability weibull_scale weibull_shape"
)
_CUT_SHORT = {heading[:10]: heading.removesuffix("_name") for heading in _LONG_HEADINGS.split()}  # by a shapefile
_KINDS = {1: "Point", 2: "LineString", 4: "MultiPoint", 5: "MultiLineString"}  # by their codes in well-known binary
_OF_LINES, _OF_POINTS = ("Line", "Curve"), ("Point",)  # words in a layer's type


def read_gis_file(source: Source, options: ReadOptions) -> Network:
    """Layers called nodes and supplies count too, as a workbook's sheets do."""
    layer, others, digest = _read(source, options, options.layer, _OF_LINES, "")
    tables = {name: point_layer(source, options, name) for name in KEY_FIELD if name in map(str.casefold, others)}
    if "nodes" in tables and tables["nodes"].frame() == layer.frame():  # then they name the nodes too
        layer.points += tables.pop("nodes").points
    network = network_of_lines(layer, options)
    for table, points in tables.items():
        network = with_point_layer(network, table, points, options)
    rest = (
        unused.data(f"the layer {shown(name)}", source.place) for name in others if name.casefold() not in KEY_FIELD
    )
    return replace(network, sha256=digest).with_unused(*rest)


def point_layer(source: Source, options: ReadOptions, usual: str) -> Layer:
    """The one with the `usual` name, or else the only one of points."""
    return _read(source, options, None, _OF_POINTS, usual)[0]


def _read(
    source: Source, options: ReadOptions, wanted: str | None, words: tuple[str, ...], usual: str
) -> tuple[Layer, list[str], str]:
    """Also the names of the other layers, and a digest of all the files."""
    if source.layers is None:
        raise InputError("this is text, not a GeoPackage or a shapefile", source.place)
    try:
        import pyogrio
    except ImportError:
        raise InputError(f"to read a GeoPackage or a shapefile, {NEEDS_THE_EXTRA}", source.place) from None
    files = _files(source.layers, source.place)
    with TemporaryDirectory() as folder, _guarded(source.place):
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        paths = [os.path.join(folder, name) for name in files if name.endswith((".shp", ".gpkg"))]
        found = {str(name): (path, str(kind)) for path in paths for name, kind in pyogrio.list_layers(path)}
        name = _chosen({name: kind for name, (_, kind) in found.items()}, wanted, words, usual, source.place)
        meta, numbers, shapes, columns = pyogrio.raw.read(
            found[name][0],
            layer=name,
            force_2d=True,
            encoding=options.encoding,
            datetime_as_string=True,
            return_fids=True,
        )
    layer = Layer(Place(f"{source.place.file}, layer {name}"), meta["crs"])
    layer.name = name
    headings = [_CUT_SHORT.get(field.lower(), field) for field in map(str, meta["fields"])]
    texts = [list(map(_text, column.tolist())) for column in columns]
    for index, shape in enumerate([None] * len(numbers) if shapes is None else shapes):
        values = {heading: column[index] for heading, column in zip(headings, texts, strict=True)}
        kind, parts = _geometry(shape) if shape else (None, [])
        layer.add(kind, parts, values, index + 1)
    digest = source.sha256 if len(files) == 1 else hashlib.sha256(b"".join(files.values())).hexdigest()
    return layer, [other for other in found if other != name], digest


@contextmanager
def _guarded(place: Place) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of what GDAL mends itself, such as a third coordinate that it drops
        try:
            yield
        except (RuntimeError, ValueError, LookupError, OSError):
            raise InputError("these layers are damaged, or a shapefile lacks its .shx or .dbf", place) from None


def _files(data: bytes, place: Place) -> dict[str, bytes]:
    """By the names to give them in a folder of their own, where GDAL sees nothing else."""
    if data.startswith(SHAPEFILE):
        path = Path(place.file)
        files = {f"{path.stem}.shp": data}
        for suffix in _SIDE_FILES:
            for beside in filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))):
                check_size(beside.stat().st_size, Place(str(beside)))
                files[path.stem + suffix] = beside.read_bytes()
        return files
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return {"layers.gpkg": data}
    with _guarded(place), zipfile.ZipFile(io.BytesIO(data)) as archive:
        paths = {name: Path(name) for name in archive.namelist() if not Path(name).name.startswith("._")}
        try:
            return {
                path.stem + path.suffix.lower(): archive.read(name)
                for name, path in paths.items()
                if path.suffix.lower() in (".shp", ".gpkg", *_SIDE_FILES)
            }
        except (zipfile.BadZipFile, EOFError) as error:
            raise OSError from error


def _chosen(kinds: dict[str, str], wanted: str | None, words: tuple[str, ...], usual: str, place: Place) -> str:
    by_folded = {name.casefold(): name for name in kinds}
    if wanted and wanted.casefold() not in by_folded:
        raise InputError(f"there is no layer {shown(wanted)}{suggestion(wanted, kinds)}", place)
    if name := by_folded.get((wanted or usual).casefold()):
        return name
    fitting = [name for name, kind in kinds.items() if any(word in kind for word in words)] or list(kinds)
    if len(fitting) != 1:
        advice = f"call the right one {usual}" if usual else "pass --layer"
        raise InputError(f"there are several layers that it could be, so {advice}: {listing(fitting)}", place)
    return fitting[0]


def _text(value: Any) -> str:
    """A column of whole numbers comes as floats if any is missing."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _geometry(shape: bytes) -> tuple[str, list[list[Spot]]]:
    """From well-known binary, in two dimensions."""
    stream = io.BytesIO(shape)

    def start() -> tuple[str, int]:
        order = "<" if stream.read(1) == b"\x01" else ">"
        return order, struct.unpack(f"{order}I", stream.read(4))[0]

    def spots(order: str, code: int) -> list[Spot]:
        count = 1 if _KINDS[code] == "Point" else struct.unpack(f"{order}I", stream.read(4))[0]
        pairs = struct.iter_unpack(f"{order}dd", stream.read(16 * count))
        return [(repr(x), repr(y)) for x, y in pairs if math.isfinite(x + y)]

    order, code = start()
    kind = _KINDS.get(code, "other")
    if kind.startswith("Multi"):
        return kind, [spots(*start()) for _ in range(struct.unpack(f"{order}I", stream.read(4))[0])]
    return kind, [spots(order, code)] if code in _KINDS else []
