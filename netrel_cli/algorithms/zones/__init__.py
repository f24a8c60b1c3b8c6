"""Zones: what a fault takes out with it, until someone has switched and until it is repaired."""
