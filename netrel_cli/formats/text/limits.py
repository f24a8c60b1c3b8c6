"""The limits on any file, which keep a small one from filling the machine."""

from __future__ import annotations

from netrel_cli.errors import InputError, Place

LARGEST_FILE = 200 << 20
DEEPEST_NESTING = 50


def most_bytes_to_read() -> int:
    """One more than the limit, which shows whether a file is past it."""
    return LARGEST_FILE + 1


def check_size(size: int, place: Place, unpacked: bool = False) -> None:
    if size > LARGEST_FILE:
        subject = "unpacked, the file" if unpacked else "the file"
        raise InputError(f"{subject} is larger than the limit of {LARGEST_FILE >> 20} MB", place)


def too_deep(place: Place) -> InputError:
    return InputError(f"the nesting is deeper than the limit of {DEEPEST_NESTING} levels", place)
