"""Nodes from rows, and the tables of nodes and supplies that complete a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from netrel_cli.errors import InputError, listing, shown, suggestion
from netrel_cli.formats.networks import unused
from netrel_cli.formats.networks.cells import Cells
from netrel_cli.formats.networks.fields import NODE_TABLE, SUPPLY_TABLE
from netrel_cli.formats.networks.rows import Rows
from netrel_cli.formats.networks.settings import stated
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.model.geography import PLACE_ATTRIBUTES
from netrel_cli.model.network import Network, Node, Supply
from netrel_cli.model.overrides import with_demands, with_supplies, without_nodes
from netrel_cli.model.quantities import Settings
from netrel_cli.support.tuples import rows_as


def nodes_from(cells: Cells, names: Sequence[str]) -> tuple[list[Node], list[str]]:
    """A node for each row, and the names of those that are out of service."""
    cells.names = names
    kept, settings = cells.in_service(), cells.settings()
    through = [flag is not False for flag in cells.parsed("through", numbers.boolean)]
    weights = [stated("weight", text) if text else None for text in cells.texts("weight")]
    nodes = rows_as(Node, zip(names, settings, cells.attributes(), through, cells.rows.places, weights, strict=True))
    return nodes, [name for name, is_kept in zip(names, kept, strict=True) if not is_kept]


def with_node_table(network: Network, rows: Rows, options: ReadOptions) -> Network:
    """What the table says of a node replaces what the network's own file did."""
    cells = Cells(rows, NODE_TABLE, options, "node")
    names = [
        network.node_if_any(text, place) or text
        for text, place in zip(required_texts(cells, "id"), rows.places, strict=True)
    ]
    listed, out_of_service = nodes_from(cells, names)
    demands = cells.parsed("demand", numbers.number)
    written = rows.cells(cells.columns["demand"].heading) if "demand" in cells.columns else ()
    if unknown := [row for row, text in enumerate(written) if text and demands[row] is None]:
        cells.warn(f"the demand of {len(unknown)} of the nodes is marked as missing, and counts as none", unknown[0])
    isolated = cells.parsed("isolated", numbers.boolean)
    nodes = dict(network.nodes)
    first_row: dict[str, int] = {}
    for row, node in enumerate(listed):
        if first_row.setdefault(node.name, row) != row:
            raise cells.fault(row, f"it is listed on line {rows.places[first_row[node.name]].line} already")
        matters = node.settings != Settings() or demands[row] or node.weight
        if (
            node.name not in nodes
            and network.links
            and matters
            and not isolated[row]
            and node.name not in out_of_service
        ):
            raise cells.fault(row, f"no link has it{suggestion(node.name, network.nodes)} (or add a column isolated)")
        nodes[node.name] = _updated(nodes[node.name], node) if node.name in nodes else node
    if cells.columns.keys() == {"id"} and not any(each.lower() in PLACE_ATTRIBUTES for each in rows.headings):
        cells.warn_of_unused_numbers(f"; {NODE_TABLE.option('weight')} and the like give one a meaning")
    stated_demands = {name: demand for name, demand in zip(names, demands, strict=True) if demand is not None}
    if "weight" in cells.columns and (bare := [name for name in network.demands if not nodes[name].weight]):
        cells.warn(f"{len(bare)} nodes have a demand but no weight, so they count for nothing: {listing(bare, 5)}")
    are_demands = network.weights_are_demands and "weight" not in cells.columns
    network = replace(network, nodes=nodes, weights_are_demands=are_demands).with_unused(*unused.columns(cells))
    return without_nodes(with_demands(network, stated_demands), out_of_service)


def _updated(old: Node, new: Node) -> Node:
    settings, attributes = old.settings.replaced_by(new.settings), {**old.attributes, **new.attributes}
    return Node(old.name, settings, attributes, old.through and new.through, new.place, new.weight or old.weight)


def with_supply_table(network: Network, rows: Rows, options: ReadOptions) -> Network:
    """The table's supplies replace the network's own, and its sources."""
    cells = Cells(rows, SUPPLY_TABLE, options, "supply")
    cells.names = [name or f"supply{number}" for number, name in enumerate(cells.texts("id"), 1)]
    at_nodes, kept = required_texts(cells, "node"), cells.in_service()
    if not network.links:  # then the supplies and the demands are all that names the nodes
        named = {node: Node(node, place=place) for node, place in zip(at_nodes, rows.places, strict=True)}
        network = replace(network, nodes=named | dict(network.nodes))
    supplies = [
        Supply(name, network.node_named(node, place), settings, attributes, place)
        for name, node, settings, attributes, place, is_kept in zip(
            cells.names, at_nodes, cells.settings(), cells.attributes(), rows.places, kept, strict=True
        )
        if is_kept
    ]
    if not supplies:
        raise InputError("the table lists no supply that is in service", rows.place)
    if "capacity" in cells.columns and (bare := [each for each in supplies if not each.settings.states_capacity]):
        options.observer.warn(f"{bare[0].place}: no capacity on {len(bare)} of the supplies, so they are unlimited")
    return with_supplies(network, supplies).with_unused(*unused.columns(cells))


def required_texts(cells: Cells, field: str) -> Sequence[str]:
    if field not in cells.columns:
        table, option = cells.vocabulary.table, cells.vocabulary.option(field)
        raise InputError(
            f"a table of {table} needs a column {field}; if it has another name, pass {option}", cells.rows.place
        )
    texts = cells.texts(field)
    if "" in texts:
        raise InputError(f"this row has no {shown(cells.columns[field].heading)}", cells.rows.places[texts.index("")])
    return texts
