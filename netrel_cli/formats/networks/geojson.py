"""GeoJSON, also as a sequence with a feature to a line."""

from __future__ import annotations

import re

from netrel_cli.errors import InputError, Place, shown
from netrel_cli.formats.networks.features import Layer, Spot
from netrel_cli.formats.networks.frames import LONGITUDE_AND_LATITUDE
from netrel_cli.formats.networks.line_layers import network_of_lines
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.formats.text.tree import Table, Text, Tree, as_items, as_table, flattened, parse_json
from netrel_cli.model.network import Network

_BETWEEN_RECORDS = re.compile(r"\}([ \t]*\n\s*)\{")  # valid JSON would have a comma there
_USUAL_COORDINATE = re.compile(r"-?[0-9]{1,14}\.[0-9]{1,30}")
_RECORD_MARK = "\x1e"
_LISTS_AROUND_A_POSITION = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2}


def is_geojson(tree: Tree) -> bool:
    return isinstance(tree, Table) and tree.find("type") in ("FeatureCollection", "Feature")


def read_geojson_text(source: Source, options: ReadOptions) -> Network:
    return read_geojson(parse_geojson(source), source.place, options)


def parse_geojson(source: Source) -> Tree:
    text, breaks = _BETWEEN_RECORDS.subn(r"},\1{", source.text.replace(_RECORD_MARK, ""))
    is_sequence = breaks and '"FeatureCollection"' not in text
    return parse_json(
        source._replace(text=f'{{"features": [{text}]}}' if is_sequence else source.text.lstrip(_RECORD_MARK))
    )


def read_geojson(tree: Tree, place: Place, options: ReadOptions) -> Network:
    return network_of_lines(layer_of(tree, place), options)


def layer_of(tree: Tree, place: Place) -> Layer:
    top = as_table(tree, "the file", place)
    layer = Layer(place, _crs(top.find("crs")))
    layer.name = flattened(top.find("name") or Text())
    for entry in as_items(top.find("features")) if "features" in top else [top]:
        feature = as_table(entry, "a feature", place)
        properties = as_table(feature.find("properties"), "properties", place)
        values = _with_id({str(key): flattened(value) for key, value in properties.items()}, feature)
        geometry = as_table(feature.find("geometry"), "a geometry", place)
        kind = flattened(geometry.find("type") or Text()) or None
        layer.add(kind, _parts(kind, geometry.find("coordinates"), place.at(entry.line)), values, entry.line)
    return layer


def _crs(member: Tree | None) -> str:
    """Only the first version of the format had this member, and programs still write it."""
    properties = member.find("properties") if isinstance(member, Table) else None
    if not isinstance(properties, Table):
        return flattened(member) if member else LONGITUDE_AND_LATITUDE
    code = properties.find("code")
    return f"EPSG:{flattened(code)}" if code else flattened(properties.find("name") or properties)


def _parts(kind: str | None, coordinates: Tree | None, place: Place) -> list[list[Spot]]:
    if not coordinates or kind not in _LISTS_AROUND_A_POSITION:
        return []
    lists = _LISTS_AROUND_A_POSITION[kind]
    parts = as_items(coordinates) if lists == 2 else [coordinates]
    return [[_spot(each, place) for each in (as_items(part) if lists else [part])] for part in parts]


def _with_id(values: dict[str, str], feature: Table) -> dict[str, str]:
    """The feature's own id counts if no property gives one."""
    own = feature.find("id")
    if own is None or any(key.lower() in ("id", "uid") for key in values):
        return values
    return {"id": flattened(own), **values}


def _spot(position: Tree, place: Place) -> Spot:
    match position:
        case [Text() as x, Text() as y, *_] if _is_coordinate(x) and _is_coordinate(y):
            return str(x), str(y)
    raise InputError(f"a position needs two numbers, not {shown(flattened(position))}", place)


def _is_coordinate(text: str) -> bool:
    return bool(_USUAL_COORDINATE.fullmatch(text)) or (numbers.is_number(text) and abs(float(text)) < 1e15)
