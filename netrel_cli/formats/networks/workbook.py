"""A network in a workbook, with sheets called Links, Nodes and Supplies. Each is read as a CSV file would be."""

from __future__ import annotations

from dataclasses import replace

from netrel_cli.errors import InputError, shown
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.edge_list import read_table
from netrel_cli.formats.networks.side_tables import with_side_table
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.source import Source
from netrel_cli.model.network import Network, Unused


def read_workbook(source: Source, options: ReadOptions) -> Network:
    book = source.workbook
    if book is None:
        raise InputError("this is text, not a workbook", source.place)
    tables = {table: sheet for table in ("nodes", "supplies") if (sheet := book.sheet_called(table))}
    others = [name for name in book.filled_sheets() if name not in tables.values()] if tables else []
    if tables and not options.sheet and not book.sheet_called("Links") and len(others) <= 1:
        if not others and "supplies" not in tables:
            raise InputError("this workbook has nodes, but no sheet of links or of supplies", source.place)
        links = others[0] if others else None
    else:
        links = book.chosen_sheet(options.sheet, "Links")
    network = read_table(source.on_sheet(links), options) if links else Network(source.place)
    for table, sheet in tables.items():
        network = with_side_table(network, table, source.on_sheet(sheet), replace(options, header=None))
    rest = (name for name in book.names if name != links and name not in tables.values())
    return replace(network, place=source.place).with_unused(*(_unused_sheet(name, source, options) for name in rest))


def _unused_sheet(name: str, source: Source, options: ReadOptions) -> Unused:
    sheet = unused.data(f"the sheet {shown(name)}", source.place)
    if name.strip().casefold() != "valves" or options.has_valves:
        return sheet
    return sheet._replace(doubt=f"{sheet.what} is not used; to read it, pass this workbook as --valves too")
