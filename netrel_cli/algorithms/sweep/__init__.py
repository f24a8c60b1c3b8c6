"""The sweep, the default exact method: take the links in a good order, and remember only what the rest needs to know.

`trees` shrinks the network and plans the steps, `kinds` define the states, `engine` builds their layers, `prepare`
fits the three together, and `evaluators` turn the layers into numbers.
"""
