"""A module for each network format, the catalogue that lists them, and the mapping of fields that they share."""
