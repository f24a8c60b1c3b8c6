"""Rare-event Monte Carlo."""
