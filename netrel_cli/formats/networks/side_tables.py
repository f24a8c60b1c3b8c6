"""Tables of nodes, supplies and valves, as files beside a network or as sheets of its workbook."""

from __future__ import annotations

import re

from netrel_cli.errors import InputError
from netrel_cli.formats.networks.fields import KEY_FIELD, TABLES, field_named, folded
from netrel_cli.formats.networks.nodes import with_node_table, with_supply_table
from netrel_cli.formats.networks.sheets import rows_of, with_column_numbers
from netrel_cli.formats.networks.valves import with_valve_table
from netrel_cli.formats.text.delimited import read_sheet
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network

_GEOJSON = re.compile(r'[\s\x1e]*\{\s*"')
_WITH_TABLE = {"nodes": with_node_table, "supplies": with_supply_table, "valves": with_valve_table}


def with_side_table(network: Network, table: str, source: Source, options: ReadOptions) -> Network:
    """`table` is nodes, supplies or valves."""
    if source.layers or _GEOJSON.match(source.text):
        return _with_layer(network, table, source, options)
    vocabulary, key = TABLES[table], KEY_FIELD[table]
    wanted = options.columns.get(table, {}).get(key)

    def is_header(cells: list[str]) -> bool:
        if wanted is None:
            return any(field_named(cell, vocabulary) == key for cell in cells)
        return len(cells) > 1 if wanted.isdigit() else folded(wanted) in map(folded, cells)

    if source.workbook and not source.sheet:
        source = source.on_sheet(source.workbook.chosen_sheet(None, table.title()))
    sheet = read_sheet(source, options, is_header)
    if sheet.header is None:
        advice = f"if it has another name, pass {vocabulary.option(key)}"
        raise InputError(f"a table of {table} needs a header with a column {wanted or key}; {advice}", source.place)
    if not sheet.rows:
        if table == "valves":
            raise InputError("the table lists no valves", source.place)
        return network
    options = with_column_numbers(options, sheet, vocabulary)
    return _WITH_TABLE[table](network, rows_of(sheet, vocabulary, source.place, options), options)


def _with_layer(network: Network, table: str, source: Source, options: ReadOptions) -> Network:
    from netrel_cli.formats.networks.geojson import layer_of, parse_geojson
    from netrel_cli.formats.networks.gis_files import point_layer
    from netrel_cli.formats.networks.point_layers import with_point_layer
    from netrel_cli.formats.networks.valve_points import with_valve_points

    layer = point_layer(source, options, table) if source.layers else layer_of(parse_geojson(source), source.place)
    if not layer.points:
        raise InputError(f"a layer of {table} needs points, and this has none", layer.place)
    if table == "valves":
        return with_valve_points(network, layer, options)
    return with_point_layer(network, table, layer, options)
