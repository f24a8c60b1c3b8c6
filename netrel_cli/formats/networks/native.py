"""netrel's own network and components files, from a YAML, JSON or Python tree."""

from __future__ import annotations

from dataclasses import replace

from netrel_cli.errors import BadValue, InputError, Place, located, shown, suggestion
from netrel_cli.formats.networks.devices import DEVICE_KEYS, devices_from
from netrel_cli.formats.networks.directions import default_direction
from netrel_cli.formats.networks.electrical import ELECTRICAL_KEYS, electrical_from
from netrel_cli.formats.networks.links import with_link_capacity
from netrel_cli.formats.networks.settings import (
    FAILURE_KEYS,
    ODDS_KEYS,
    SETTING_KEYS,
    inherited,
    is_keyed_settings,
    settings_from_tree,
    stated,
    states_from,
)
from netrel_cli.formats.text import numbers
from netrel_cli.formats.text.options import ReadOptions
from netrel_cli.formats.text.tree import Items, Table, Text, Tree, as_items, as_table, as_text, flattened
from netrel_cli.model.devices import NO_DEVICES, Devices
from netrel_cli.model.life import Stated
from netrel_cli.model.network import (
    NOT_ELECTRICAL,
    Component,
    Electrical,
    Link,
    Network,
    Node,
    Question,
    RiskGroup,
    Supply,
)
from netrel_cli.model.quantities import Capacity, Settings

NETWORK_FORMAT_VERSION = 1

_COMMON_KEYS = ("version", "name", "description", "types", "defaults", "attributes")
_QUESTION_KEYS = ("source", "sink", "terminals", "demand", "demands")
NETWORK_KEYS = (*_COMMON_KEYS, *_QUESTION_KEYS, "directed", "links", "nodes", "supplies", "risk_groups")
COMPONENTS_FILE_KEYS = (*_COMMON_KEYS, "components")
LINK_KEYS = (
    "id",
    "from",
    "to",
    "directed",
    "reverse_capacity",
    *SETTING_KEYS,
    *DEVICE_KEYS,
    *ELECTRICAL_KEYS,
    "attributes",
)
NODE_KEYS = (*SETTING_KEYS, "weight", "through", "isolated", "attributes")
SUPPLY_KEYS = ("id", "node", *SETTING_KEYS, "attributes")
SHARED_KEYS = (*SETTING_KEYS, *DEVICE_KEYS, *ELECTRICAL_KEYS, "directed")
GROUP_KEYS = ("id", "members", *ODDS_KEYS)

_KEYS_OF_DEVICES, _ELECTRICAL_KEYS = frozenset(DEVICE_KEYS), frozenset(ELECTRICAL_KEYS)


def _with_field(table: Table, field: str, text: str | None) -> Table:
    """In place of any rivals."""
    rivals = FAILURE_KEYS if field in FAILURE_KEYS else (field,)
    changed = Table({key: value for key, value in table.items() if key not in rivals})
    changed.line = table.line
    if text is not None:
        changed[Text(field)] = Text(text)
    return changed


def read_native(tree: Tree, place: Place, options: ReadOptions) -> Network:
    loose = isinstance(tree, Table) and "components" in tree and "links" not in tree
    top = as_table(tree, "the file", place, COMPONENTS_FILE_KEYS if loose else NETWORK_KEYS)
    reader = _Reader(top, place, options)
    network = Network(
        place,
        name=reader.text(top, "name") or "",
        description=reader.text(top, "description") or "",
        attributes=reader.attributes(top),
    )
    if loose:
        return replace(network, loose_components=reader.components())
    links = reader.links()
    network = replace(network, links=links, nodes=reader.nodes(links), direction_is_stated=reader.states_direction)
    network = replace(network, supplies=reader.supplies(network), question=reader.question(network))
    return replace(network, risk_groups=reader.risk_groups(network), demands=dict(network.question.sink_demands))


class _Reader:
    def __init__(self, top: Table, place: Place, options: ReadOptions) -> None:
        self._top, self._place, self._options = top, place, options
        self.states_direction = top.find("directed") is not None
        version = self.text(top, "version")
        if version not in (None, str(NETWORK_FORMAT_VERSION), f"{NETWORK_FORMAT_VERSION}.0"):
            message = f"the format version is {shown(version)}; this netrel reads {NETWORK_FORMAT_VERSION}"
            raise InputError(message, self._at(top[Text("version")]))
        self._types = {
            str(name): as_table(value, f"the type {shown(name)}", place, SHARED_KEYS)
            for name, value in as_table(top.find("types"), "types", place).items()
        }
        self._type_settings = {
            name: self._own_settings(table, f"type {shown(name)}") for name, table in self._types.items()
        }
        self._defaults = as_table(top.find("defaults"), "defaults", place, SHARED_KEYS)
        self._default_settings = self._settings(self._defaults, "defaults", Settings())

    def _at(self, value: Tree) -> Place:
        return self._place.at(value.line)

    def text(self, table: Table, key: str) -> str | None:
        value = table.find(key)
        return None if value is None else as_text(value, key, self._place)

    def _flag(self, table: Table, key: str) -> bool | None:
        text = self.text(table, key)
        if text is None:
            return None
        with located(self._at(table[Text(key)])):
            return numbers.boolean(text, key)

    def attributes(self, table: Table) -> dict[str, str]:
        kept = as_table(table.find("attributes"), "attributes", self._place)
        return {str(key): flattened(value) for key, value in kept.items()}

    def _own_settings(self, table: Table, subject: str) -> Settings:
        try:
            return settings_from_tree(table, labels="components" in self._top)
        except BadValue as error:
            blamed = next((value for key, value in table.items() if str(error).startswith(f"{key} ")), None)
            raise InputError(f"{subject}: {error}", self._at(blamed or table.find("states") or table)) from None

    def _settings(self, table: Table, subject: str, defaults: Settings) -> Settings:
        settings = self._own_settings(table, subject)
        with located(self._at(table), subject):
            if settings.type and self._types:
                if settings.type not in self._types:
                    raise BadValue(f"unknown type {shown(settings.type)}{suggestion(settings.type, self._types)}")
                settings = inherited(settings, self._type_settings[settings.type])
            return inherited(settings, defaults)

    def _with_columns(self, table: Table) -> Table:
        """The link with the fields that --column takes from its attributes."""
        chosen = self._options.columns.get("links", {})
        attributes = self.attributes(table) if chosen else {}
        for field, column in chosen.items():
            if field not in LINK_KEYS:
                raise InputError(f"--column cannot give {field} in netrel's own files", self._place)
            if column in attributes:
                table = _with_field(table, field, attributes[column])
            elif field != "capacity" or self._options.link_capacity is None:
                message = f"this link has no attribute {shown(column)}{suggestion(column, attributes)}"
                raise InputError(message, self._at(table))
        return table

    def _with_node_columns(self, table: Table) -> Table:
        """A node that lacks the attribute has no such field."""
        for field, column in self._options.columns.get("nodes", {}).items():
            table = _with_field(table, field, self.attributes(table).get(column))
        return table

    def links(self) -> tuple[Link, ...]:
        entries = self._top.find("links")
        if entries is None and self._top.find("supplies"):
            return ()
        if not isinstance(entries, Items):
            raise InputError("a network needs a list of links", self._at(entries or self._top))
        usual = default_direction(self._flag(self._top, "directed"), self._place, self._options)
        links = []
        for number, entry in enumerate(entries, 1):
            table = self._with_columns(as_table(entry, "a link", self._place, LINK_KEYS))
            name = self.text(table, "id") or f"e{number}"
            tail, head = self.text(table, "from"), self.text(table, "to")
            if tail is None or head is None:
                raise InputError(f"link {shown(name)} needs both from and to", self._at(entry))
            settings = self._settings(table, f"link {shown(name)}", self._default_settings)
            layers = (table, self._types.get(settings.type or "", Table()), self._defaults)
            directed = next((flag for t in layers if (flag := self._flag(t, "directed")) is not None), usual)
            settings = with_link_capacity(settings, self._options)
            more = self._reverse_capacity(table, directed), self._devices(layers, name), self._electrical(layers, name)
            links.append(Link(name, tail, head, directed, settings, self.attributes(table), self._at(entry), *more))
        return tuple(links)

    def _devices(self, layers: tuple[Table, ...], link: str) -> Devices:
        if all(map(_KEYS_OF_DEVICES.isdisjoint, layers)):
            return NO_DEVICES
        with located(self._at(layers[0]), f"link {shown(link)}"):
            return devices_from(self._inherited(layers, DEVICE_KEYS))

    def _electrical(self, layers: tuple[Table, ...], link: str) -> Electrical:
        if all(map(_ELECTRICAL_KEYS.isdisjoint, layers)):
            return NOT_ELECTRICAL
        electrical = electrical_from(self._inherited(layers, ELECTRICAL_KEYS))
        with located(self._at(layers[0]), f"link {shown(link)}"):
            for quantity in filter(None, electrical):
                quantity.value()
        return electrical

    def _inherited(self, layers: tuple[Table, ...], keys: tuple[str, ...]) -> dict[str, str]:
        """Each key is taken from the first of the layers that has it."""
        return {key: text for table in reversed(layers) for key in keys if (text := self.text(table, key))}

    def _reverse_capacity(self, table: Table, directed: bool) -> Capacity | None:
        if (value := table.find("reverse_capacity")) is None:
            return None
        if directed:
            raise InputError("a one-way link has no reverse_capacity", self._at(value))
        with located(self._at(value)):
            return numbers.positive(as_text(value, "reverse_capacity", self._place), "reverse_capacity")

    def nodes(self, links: tuple[Link, ...]) -> dict[str, Node]:
        linked = {name: Node(name, place=link.place) for link in links for name in (link.tail, link.head)}
        asked = [name for key in ("source", "sink", "terminals") for name in as_items(self._top.find(key))]
        # With no links, the supplies and the demands are all that names the nodes.
        at_supplies = [table.find("node") for table in self._supply_tables()]
        if not links:
            named = (*at_supplies, *as_table(self._top.find("demands"), "demands", self._place)) if at_supplies else ()
            linked = {str(name): Node(str(name), place=self._at(name)) for name in named if isinstance(name, Text)}
        listed = {}
        for key, value in as_table(self._top.find("nodes"), "nodes", self._place).items():
            subject = f"node {shown(key)}"
            table = self._with_node_columns(as_table(value, subject, self._place, NODE_KEYS))
            settings = self._settings(table, subject, Settings())
            weight = self._weight(table, subject)
            is_known = key in linked or key in asked or key in at_supplies or self._flag(table, "isolated")
            if not is_known and (settings != Settings() or weight):
                hint = f"{suggestion(key, linked)} (or mark it isolated: true)"
                raise InputError(f"{subject} has settings but no link{hint}", self._at(key))
            through = self._flag(table, "through") is not False
            listed[str(key)] = Node(str(key), settings, self.attributes(table), through, self._at(key), weight)
        attributes = dict.fromkeys(key for node in listed.values() for key in node.attributes)
        for field, column in self._options.columns.get("nodes", {}).items():
            if field not in NODE_KEYS:
                raise InputError(f"--column cannot give nodes.{field} in netrel's own files", self._place)
            if column not in attributes:
                raise InputError(
                    f"no node has the attribute {shown(column)}{suggestion(column, attributes)}", self._place
                )
        return listed | {name: node for name, node in linked.items() if name not in listed}

    def _weight(self, table: Table, subject: str) -> Stated | None:
        text = self.text(table, "weight")
        if text is None:
            return None
        with located(self._at(table[Text("weight")]), subject):
            weight = stated("weight", text)
            weight.value()
        return weight

    def _supply_tables(self) -> list[Table]:
        return [as_table(entry, "a supply", self._place, SUPPLY_KEYS) for entry in as_items(self._top.find("supplies"))]

    def supplies(self, network: Network) -> tuple[Supply, ...]:
        supplies = []
        for number, table in enumerate(self._supply_tables(), 1):
            name, node = self.text(table, "id") or f"supply{number}", self.text(table, "node")
            if node is None:
                raise InputError(f"supply {shown(name)} needs a node", self._at(table))
            settings = self._settings(table, f"supply {shown(name)}", Settings())
            place = self._at(table)
            supplies.append(Supply(name, network.node_named(node, place), settings, self.attributes(table), place))
        return tuple(supplies)

    def question(self, network: Network) -> Question:
        def node(value: Tree) -> str:
            return network.node_named(as_text(value, "a node's name", self._place), self._at(value))

        top = self._top
        for key, rivals in (
            ("terminals", ("source", "sink", "demand", "demands")),
            ("demands", ("sink", "demand")),
            ("supplies", ("source", "terminals")),
        ):
            for rival in rivals:
                if top.find(key) is not None and top.find(rival) is not None:
                    raise InputError(f"give {key} or {rival}, not both", self._at(top[Text(rival)]))
        demand = None
        if (levels := top.find("demand")) is not None:
            with located(self._at(levels)):
                demand = numbers.demand(as_text(level, "demand", self._place) for level in as_items(levels))
        sink_demands = []
        for name, amount in as_table(top.find("demands"), "demands", self._place).items():
            with located(self._at(name)):
                text = as_text(amount, "a demand", self._place)
                numbers.number(text, "a sink's demand")
                sink_demands.append((node(name), numbers.positive(text, "a sink's demand")))
        terminals = top.find("terminals")
        return Question(
            tuple(map(node, as_items(top.find("source")))),
            tuple(map(node, as_items(top.find("sink")))),
            tuple(sink_demands),
            "all" if terminals == "all" else tuple(map(node, as_items(terminals))),
            demand,
        )

    def risk_groups(self, network: Network) -> tuple[RiskGroup, ...]:
        link_ids = {each.id for each in network.carriers()}
        groups = []
        for number, entry in enumerate(as_items(self._top.find("risk_groups")), 1):
            table = as_table(entry, "a risk group", self._place, GROUP_KEYS)
            name = self.text(table, "id") or f"g{number}"
            subject = f"risk group {shown(name)}"
            members = [as_text(member, "a member", self._place) for member in as_items(table.find("members"))]
            with located(self._at(entry), subject):
                if not members:
                    raise BadValue("it has no members")
                for member in members:
                    if member not in link_ids and member not in network.nodes:
                        hint = suggestion(member, [*sorted(link_ids), *network.nodes])
                        raise BadValue(f"there is no link, node or supply {shown(member)}{hint}")
                    if member in link_ids and member in network.nodes:
                        raise BadValue(f"{shown(member)} is both a link and a node; rename the link")
            settings = self._own_settings(table, subject)
            groups.append(RiskGroup(name, settings, tuple(dict.fromkeys(members)), self._at(entry)))
        return tuple(groups)

    def components(self) -> tuple[Component, ...]:
        components = []
        for name, value in as_table(self._top.find("components"), "components", self._place).items():
            subject = f"component {shown(name)}"
            if is_keyed_settings(value) or not value:
                table = as_table(value, subject, self._place, SETTING_KEYS)
                settings = self._settings(table, subject, self._default_settings)
            else:
                with located(self._at(name), subject):
                    settings = Settings(states=states_from(value, labels=True))
            components.append(Component(str(name), "component", settings, self._at(name)))
        if not components:
            raise InputError("the file lists no components", self._place)
        return tuple(components)
