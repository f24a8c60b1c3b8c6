"""What the code in a MATPOWER case does to its tables. Plain scaling of whole columns is followed, and nothing is run.

mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;      makes the factor of the bus table's third column 1/1000
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from fractions import Fraction

from netrel_cli.errors import BadValue, Place
from netrel_cli.formats.networks import unused
from netrel_cli.formats.text.arithmetic import value_of
from netrel_cli.formats.text.matlab import Script
from netrel_cli.model.network import Unused

#: The names that MATPOWER's idx_bus, idx_gen and idx_brch give the first columns, in order.
_COLUMN_NAMES = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "dcline": "",
}
_TABLE = rf"(?:\w+\.)?({'|'.join(_COLUMN_NAMES)})"
_TO_COLUMNS = re.compile(rf"({_TABLE}\(([^,()]+),\[?([\w,]+)\]?\))=([^=]+)")
_TO_A_NAME = re.compile(r"([\w.]+)=([^=]+)")
_ASSIGNED = re.compile(r"(?:^|,)([\w.]+)[-+*/]?=(?!=)")
_OPENS_A_BLOCK, _ENDS_A_BLOCK = re.compile(r"(if|for|while|switch|try)\b"), re.compile(r"(^|,\s*)end\w*$")
_LONGEST_STATEMENT = 1000  # characters that are looked at
_COLUMN = "_column"  # stands for it, in the arithmetic


class Code:
    def __init__(
        self, script: Script, read: Mapping[str, Collection[int]], scalable: Mapping[str, Collection[int]], place: Place
    ) -> None:
        """`read` has the columns that matter in each table, and `scalable` those of them that are amounts."""
        self.factors: dict[tuple[str, int], Fraction] = {}  # by table and column
        self.known: dict[str, Fraction] = {}  # the variables that hold plain numbers
        self.unused: list[Unused] = []
        self._read, self._scalable = read, scalable
        structs = {re.escape(name.partition(".")[0]) for name in script.tables if name.endswith(".bus")}
        targets = "|".join((rf"{_TABLE}(\(.*\))?", *structs))
        changes_a_table = re.compile(rf"(^|,)({targets})[-+*/]?=(?!=)")
        depth = 0
        for text, line in script.others:
            depth += bool(_OPENS_A_BLOCK.match(text))
            packed = "".join(text[:_LONGEST_STATEMENT].split())
            self._note_variables(packed, is_certain=not depth)
            if changes_a_table.search(packed) and (depth or not self._follow(packed)):
                self.unused.append(unused.statement(text, place.at(line), self._may_matter(packed)))
            depth -= bool(depth and _ENDS_A_BLOCK.search(text))

    def _note_variables(self, statement: str, is_certain: bool) -> None:
        value = None
        if is_certain and (assignment := _TO_A_NAME.fullmatch(statement)):
            with suppress(BadValue):
                value = value_of(assignment[2], self.known)
        for name in _ASSIGNED.findall(statement):
            self.known.pop(name, None)
            if value is not None:
                self.known[name] = value

    def _columns(self, table: str, listed: str) -> list[int] | None:
        """None if some is not known."""
        numbers = {name: number for number, name in enumerate(_COLUMN_NAMES[table].split(), 1)}
        numbers |= {name: int(value) for name, value in self.known.items() if value.denominator == 1}
        words = listed.split(",")
        found = [int(word) if word.isdecimal() else numbers.get(word, 0) for word in words]
        return found if all(found) else None

    def _may_matter(self, statement: str) -> bool:
        assignment = _TO_COLUMNS.fullmatch(statement)
        columns = assignment and self._columns(assignment[2], assignment[4])
        return not (assignment and columns) or any(column in self._read[assignment[2]] for column in columns)

    def _follow(self, statement: str) -> bool:
        """Whether it only scales columns."""
        if not (assignment := _TO_COLUMNS.fullmatch(statement)):
            return False
        target, table, rows, listed, formula = assignment.groups()
        columns = self._columns(table, listed)
        if rows != ":" or not columns or formula.count(target) != 1:
            return False
        try:
            formula = formula.replace(target, _COLUMN)
            zero, factor, double = (value_of(formula, self.known | {_COLUMN: Fraction(x)}) for x in range(3))
        except BadValue:
            return False
        matter = {column for column in columns if column in self._read[table]}
        if zero or double != 2 * factor or not matter <= set(self._scalable[table]):
            return False
        for column in matter:
            self.factors[table, column] = self.factors.get((table, column), Fraction(1)) * factor
        return True
