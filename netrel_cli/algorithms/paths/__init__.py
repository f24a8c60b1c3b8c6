"""Minimal paths, minimal cuts and their multistate vectors."""
