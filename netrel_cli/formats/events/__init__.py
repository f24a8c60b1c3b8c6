"""Events, from tables, OpenQuake's exports and ShakeMap's grids."""
