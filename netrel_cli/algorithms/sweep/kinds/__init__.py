"""State kinds: what a sweep remembers about the finished links, and how one more link changes that."""
