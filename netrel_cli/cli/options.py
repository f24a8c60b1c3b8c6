"""The options that mean the same in every command, and the layout of a command's help."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import click

from netrel_cli.api.options import FAILING, POWER_FLOWS, SIGNATURE_METHODS
from netrel_cli.formats.networks.catalogue import INPUT_FORMATS
from netrel_cli.formats.text.delimited import DELIMITER_NAMES

FILE = click.Path(allow_dash=True, readable=False)


class _Shared(click.Option):
    def __init__(self, section: str, names: str, help: str, **settings: Any) -> None:
        super().__init__(names.split(), help=help, **settings)
        self.section = section


def _columns(_context: click.Context, _option: click.Parameter, values: Iterable[str]) -> dict[str, str | list[str]]:
    columns: dict[str, str | list[str]] = {}
    for field, _, name in (value.partition("=") for value in values):
        if not field or not name:
            raise click.BadParameter("write FIELD=NAME, as in capacity=LinkSpeedRaw.")
        earlier = columns.get(field) if field.endswith("ignore") else None
        columns[field] = [*([earlier] if isinstance(earlier, str) else earlier), name] if earlier else name
    return columns


def _as_list(_context: click.Context, _option: click.Parameter, values: Iterable[str]) -> list[str]:
    return list(values)


_SECTIONS = _QUESTION, _ODDS, _DEVICES, _READING, _OUTPUT = (
    "The question",
    "Probabilities and capacities",
    "Valves, switches and breakers",
    "Reading the file",
    "Running and output",
)
_MANY: dict[str, Any] = {"multiple": True, "callback": _as_list, "metavar": "NODE"}

DEMAND = _Shared(
    _QUESTION,
    "--demand",
    "3, a list such as 1,2.5,4, or all. [default: the file's; else all if links state capacities; else 1]",
    metavar="D",
)
OUTPUT = [
    _Shared(_OUTPUT, "-o --output", "Write to this file, whole or not at all.", type=FILE, metavar="FILE"),
    _Shared(_OUTPUT, "-q --quiet", "No progress or warnings.", is_flag=True),
    _Shared(_OUTPUT, "-v --verbose", "Explain the method, and time each stage.", is_flag=True),
]
_FORMAT_HELP = "[default: by FILE's extension; a table on a terminal; CSV in a pipe]"
TABLE_FORMAT = _Shared(_OUTPUT, "--format", _FORMAT_HELP, type=click.Choice(["table", "csv", "json"]))
_MAP_FORMAT = _Shared(_OUTPUT, "--format", _FORMAT_HELP, type=click.Choice(["table", "csv", "json", "geojson"]))
_NETWORK = [
    _Shared(_QUESTION, "--source", "Where flow may start. Repeatable.", **_MANY),
    _Shared(_QUESTION, "--sink", "Where flow may end. Repeatable.", **_MANY),
    _Shared(_QUESTION, "--terminals", "Ask whether these nodes stay connected: a,b,c or all.", metavar="LIST"),
    DEMAND,
    _Shared(_ODDS, "--link-p", "Every link is up with this probability.", metavar="P"),
    _Shared(_ODDS, "--link-q", "Every link is down with this probability.", metavar="Q"),
    _Shared(
        _ODDS,
        "--link-states",
        "Every link has these capacities, as in 0:0.05,1:0.25,2:0.7.",
        metavar="STATES",
    ),
    _Shared(_ODDS, "--link-rate", "Every link fails this often in a year, or as in '5000 FIT'.", metavar="R"),
    _Shared(_ODDS, "--link-rate-per-km", "The same for each km of a link's length.", metavar="R"),
    _Shared(_ODDS, "--link-mttr", "Every link takes this many hours to repair, or as in '2 d'.", metavar="T"),
    _Shared(_ODDS, "--link-weibull", "Every link's life has this scale and shape.", metavar="SCALE,SHAPE"),
    _Shared(_ODDS, "--link-fragility", "In an event, every link has this median and beta.", metavar="M,B"),
    _Shared(
        _ODDS, "--link-damage-per-km", "In an event, every link breaks K x intensity^E times a km.", metavar="K[,E]"
    ),
    _Shared(_ODDS, "--link-capacity", "The capacity of links that state none.", metavar="C"),
    _Shared(_ODDS, "--node-p", "Every node is up with this probability.", metavar="P"),
    _Shared(_ODDS, "--node-fragility", "In an event, every node has this median and beta.", metavar="M,B"),
    _Shared(_ODDS, "--supply-q", "Every supply is down with this probability.", metavar="Q"),
    _Shared(
        _ODDS, "--distributions", "Set components by id, from a components file or a table.", type=FILE, metavar="FILE"
    ),
    _Shared(_DEVICES, "--valves", "Rows of link,node, or a layer of points.", type=FILE, metavar="FILE"),
    _Shared(
        _DEVICES,
        "--valve-links",
        "Links whose id or type matches this glob are valves. Repeatable.",
        **_MANY | {"metavar": "PATTERN"},
    ),
    _Shared(
        _DEVICES, "--switching-time", "Hours, or as in '30 min', for switches and ties that state none.", metavar="T"
    ),
    _Shared(_DEVICES, "--ignore-devices", "Set them all aside: each link fails alone.", is_flag=True),
    _Shared(_READING, "--nodes", "A table of nodes: settings, weights, demands, places.", type=FILE, metavar="FILE"),
    _Shared(_READING, "--supplies", "A table of supplies, in place of the sources.", type=FILE, metavar="FILE"),
    _Shared(_READING, "--sheet", "A workbook's links. [default: Links, or the only one]", metavar="NAME"),
    _Shared(_READING, "--layer", "A GeoPackage's lines. [default: the only layer of lines]", metavar="NAME"),
    _Shared(_READING, "--snap", "Join lines that come within D metres, or as in '2 ft'. D may be 0.", metavar="D"),
    _Shared(_READING, "--directed/--undirected", "For files that do not say.", default=None),
    _Shared(_READING, "--ignore-direction", "Every link is two-way, whatever the file says.", is_flag=True),
    _Shared(
        _READING,
        "--column columns",
        "Take a field from this column or attribute; for another table, as in nodes.FIELD. Repeatable.",
        multiple=True,
        callback=_columns,
        metavar="FIELD=NAME",
    ),
    _Shared(
        _READING,
        "--input-format",
        f"One of {', '.join(INPUT_FORMATS)}.",
        type=click.Choice(INPUT_FORMATS),
        metavar="F",
    ),
    _Shared(_READING, "--encoding", "Such as cp1250 or shift_jis.", metavar="NAME"),
    _Shared(
        _READING,
        "--delimiter",
        f"One of {', '.join(DELIMITER_NAMES)}.",
        type=click.Choice(list(DELIMITER_NAMES)),
        metavar="NAME",
    ),
    _Shared(
        _READING,
        "--decimal",
        "The decimal mark, where 1,000 could be either.",
        type=click.Choice(["point", "comma"]),
    ),
    _Shared(_READING, "--header/--no-header", "Whether an edge list's first row is a header.", default=None),
    _Shared(_OUTPUT, "--seed", "For sampling. [default: 0]", metavar="N"),
    _Shared(_OUTPUT, "--jobs", "Cores to use; never changes a result. [default: all]", metavar="N"),
    _Shared(_OUTPUT, "--max-memory", "Such as 500M or 16G. [default: 4G]", metavar="SIZE"),
]

# Options that a few commands share, as decorators.
exact_option = click.option("--exact", is_flag=True, help="Exit with 3 rather than give bounds or an estimate.")
time_limit_option = click.option(
    "--time-limit", metavar="S", help="Stop after about S seconds, with the best answer so far."
)
rel_error_option = click.option(
    "--rel-error", metavar="E", help="Stop once the gap of bounds, or the standard error, is this share of the figure."
)
samples_option = click.option("--samples", metavar="N", help="The most states to draw, if sampling.")
service_option = click.option(
    "--service", is_flag=True, help="For every node at once, by their weights, as `service` asks."
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run any sampling, or pairs, on this Dask cluster."
)
profile_option = click.option(
    "--profile",
    type=FILE,
    metavar="FILE",
    help="A row for each period: a column `factor`, or some for nodes and supplies.",
)
power_flow_option = click.option(
    "--power-flow", type=click.Choice(POWER_FLOWS), help="dc follows the reactances. [default: transport, by any route]"
)
count_option = click.option("--count", is_flag=True, help="Give only their number.")
limit_option = click.option("--limit", metavar="N", help="Stop after N.")
signature_method_option = click.option(
    "--method",
    type=click.Choice(SIGNATURE_METHODS),
    default="auto",
    help="auto is exact where that fits.",
)
signature_samples_option = click.option(
    "--samples", metavar="N", help="Failure orders to draw, if sampling. [default: 1000000]"
)
failing_option = click.option(
    "--failing",
    type=click.Choice(FAILING),
    default="links",
    help="Links, or the nodes that are not terminals.",
)


def events_options(function: Callable[..., Any]) -> Callable[..., Any]:
    options = (
        click.option(
            "--events",
            type=FILE,
            metavar="FILE",
            multiple=True,
            callback=_as_list,
            help="A table of events, or a ShakeMap. Repeatable.",
        ),
        click.option("--event-rate", metavar="R", help="Every event comes this often in a year."),
        click.option("--sites", type=FILE, metavar="FILE", help="Where the events' sites are."),
        click.option("--site-distance", metavar="D", help="How many km a component may be from its nearest site."),
        click.option("--intensity", metavar="NAME", help="Which measure, such as PGA, where there are several."),
    )
    for option in reversed(options):
        function = option(function)
    return function


class Command(click.Command):
    """Lists the command's own options first, and then the shared ones by topic."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in ("Options", *_SECTIONS)}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections[getattr(option, "section", "Options")].append(record)
        for name, records in sections.items():
            if records:
                with formatter.section(name):
                    formatter.write_dl(records)


def command(example: str, parameters: Iterable[click.Parameter]) -> Callable[[Callable[..., Any]], click.Command]:
    return click.command(cls=Command, params=list(parameters), epilog=f"\b\nExample:\n  {example}")


def network_command(
    example: str, table: bool = True, demand: bool = True, on_a_map: bool = False
) -> Callable[[Callable[..., Any]], click.Command]:
    """A command that reads a network. `-` stands for standard input."""
    shared = [option for option in _NETWORK if demand or option is not DEMAND]
    return command(
        example,
        [
            click.Argument(["network"], type=FILE),
            *shared,
            *OUTPUT,
            *([_MAP_FORMAT if on_a_map else TABLE_FORMAT] if table else []),
        ],
    )
