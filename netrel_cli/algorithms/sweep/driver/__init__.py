"""Which sweeps to run: along a chain or up a tree, in full or dropping states, and when to stop.

Every question goes through `driver.Driver`. Its `contenders` take turns on the two `routes`, within the `budgets`.
"""
