"""The engine builds tables of states up a tree of the links.

`small_merges` does the bottom of a tree once, and `climb` orders the merges above it. `merge` does one, and `pairing`
chooses which pairs of states it keeps. Where the tree is a chain, so that one side of every merge is a single link,
`layers` does the same with tuned kernels. `traces` and `tape` hold the arrows that a sweep keeps.
"""
