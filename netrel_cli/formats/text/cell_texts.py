"""What a workbook's cell can be, beside the text that it shows."""

from __future__ import annotations

#: In place of a value that the file does not hold. It is an error only in a column that is used.
UNCALCULATED = "#uncalculated formula: open and save the file"


class NumberCell(str):
    """It has a decimal point in any language, unlike a number that was typed as text."""

    suffix = ""  # that its number format shows after it
    with_unit = ""  # as its number format shows it, if that adds a time, a length or a rate
