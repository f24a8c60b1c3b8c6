"""Results as GeoJSON: each row is a feature, at its node or along its link."""

from __future__ import annotations

from typing import Any, BinaryIO

from netrel_cli.errors import InputError
from netrel_cli.formats.networks.geojson_writer import Map, collection_text
from netrel_cli.formats.results.writer import json_cell
from netrel_cli.model.result import Result


def write_geojson(result: Result, file: BinaryIO) -> None:
    """A component with no place, such as a risk group, is a feature without a geometry."""
    network = result.network
    if network is None or {"node", "component", "zone"}.isdisjoint(result.columns):
        raise InputError("only the rows of nodes, components or zones, as from `service`, can be GeoJSON")
    places = Map(network)
    links = {link.id: link for link in network.links}
    nodes = {f"node {name}": name for name in network.nodes if name in links}
    nodes |= {supply.id: supply.node for supply in network.supplies}

    def geometry(row: dict[str, Any]) -> tuple[str, Any]:
        if "node" in row:
            return places.point(row["node"])
        if "zone" in row and row["links"]:
            return "MultiLineString", [course for name in row["links"] if (course := places.line(links[name])[1])]
        if "zone" in row:
            return places.point(row["nodes"][0])
        name = row["component"]
        return places.line(links[name]) if name in links else places.point(nodes.get(name, name))

    features = [(*geometry(row), {column: _property(cell) for column, cell in row.items()}) for row in result]
    file.write(collection_text(features, {"name": network.name, "meta": result.meta}).encode(errors="replace"))


def _property(cell: Any) -> str:
    """One `"inf"` would turn a whole column into text in a GIS."""
    return "null" if cell == float("inf") else json_cell(cell)
