"""The probability of a union of path or cut vectors."""
