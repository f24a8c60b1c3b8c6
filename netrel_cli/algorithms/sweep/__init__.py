"""The sweep, the default exact method: take the links in a good order, and remember only what the rest needs to know.

`trees` shrinks the network and plans the steps, `kinds` define the states, `engine` builds their tables, and `layouts`
fits the three together. The `driver` decides which sweeps to run, and `evaluators` turn them into numbers.
"""
