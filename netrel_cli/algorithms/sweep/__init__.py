"""The frontier sweep, the default exact engine."""
