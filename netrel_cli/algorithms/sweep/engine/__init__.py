"""The engine builds tables of states up a tree of the links.

`climb` orders the merges of a tree, `merge` does one, and `pairing` chooses which pairs of states it keeps. Where the
tree is a chain, so that one side of every merge is a single link, `layers` does the same with tuned kernels.
"""
