"""A network's links as CSV."""

from __future__ import annotations

from netrel_cli.formats.networks.flat_values import link_values
from netrel_cli.formats.text.escaping import escape_formula, quoted
from netrel_cli.model.network import Network


def csv_text(network: Network) -> str:
    one_way = any(link.directed for link in network.links)
    rows = [
        {"id": link.id, "from": link.tail, "to": link.head}
        | ({"directed": str(link.directed).lower()} if one_way else {})
        | fields
        for link, fields in zip(network.links, link_values(network), strict=True)
    ]
    columns = list(dict.fromkeys(["id", "from", "to", *(key for row in rows for key in row)]))
    table = [columns, *([row.get(column, "") for column in columns] for row in rows)]
    return "".join(",".join(quoted(escape_formula(cell)) for cell in line) + "\n" for line in table)
