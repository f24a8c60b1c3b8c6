"""The set of upgrades within a budget that leaves the least unreliability."""
