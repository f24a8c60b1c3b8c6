"""A command's answer: named columns, and rows that may be produced as they are read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from netrel_cli.model.network import Network

RESULT_FORMAT_VERSION = 1

Row = tuple[Any, ...]


class Vocabulary:
    """The values that the codes of a column stand for. Writers keep its encoded form by identity."""

    def __init__(self, values: Iterable[Any]) -> None:
        self.values = list(values)


class Coded(NamedTuple):
    """Adjacent columns, as a matrix of codes."""

    vocabulary: Vocabulary
    codes: NDArray[Any]


class CodedLists(NamedTuple):
    """A column of lists: row i is codes[starts[i]:starts[i + 1]]."""

    vocabulary: Vocabulary
    codes: NDArray[Any]
    starts: NDArray[Any]


class Block:
    """Many rows held as arrays, so that long results are written without a Python object a cell."""

    def __init__(self, length: int, parts: Sequence[NDArray[Any] | Coded | CodedLists]) -> None:
        self.length = length
        self.parts = parts

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Row]:
        columns: list[list[Any]] = []
        for part in self.parts:
            if isinstance(part, Coded):
                columns += [[part.vocabulary.values[code] for code in column] for column in part.codes.T.tolist()]
            elif isinstance(part, CodedLists):
                items = [part.vocabulary.values[code] for code in part.codes.tolist()]
                columns.append([items[start:stop] for start, stop in pairwise(part.starts.tolist())])
            else:
                columns.append(part.tolist())
        return zip(*columns, strict=True)


Batch = Block | list[Row]


@dataclass(frozen=True, repr=False)
class Result:
    """What a command's function returns. Iterate over it for rows as dicts, which are computed as they are read.

    Attributes:
        columns: The names of the columns, in order.
        rows: All the rows, as a list.
        meta: The command, the options and the input that gave them.

    Example:
        >>> import netrel_cli as netrel
        >>> result = netrel.dmps("sample_networks/bai-bridge.yaml", demand=3, count=True)
        >>> result.columns, result.rows, result.meta["command"]
        (('demand', 'count'), [{'demand': 3, 'count': 3}], 'dmps')
    """

    columns: tuple[str, ...]
    batches: Callable[[], Iterable[Batch]]
    meta: Mapping[str, Any] = field(default_factory=dict)
    network: Network | None = None  # for maps, and for links' ends on a terminal; not public

    def __repr__(self) -> str:
        return f"<Result of {self.meta.get('command')}: {', '.join(self.columns)}>"

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for batch in self.batches():
            for row in batch:
                yield dict(zip(self.columns, row, strict=True))

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        return list(self)

    @staticmethod
    def of(columns: Iterable[str], rows: list[Row], **meta: Any) -> Result:
        return Result(tuple(columns), lambda: [rows], meta)
