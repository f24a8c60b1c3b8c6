"""What comes before a sweep: shrink the network, search for a good order of its links, and plan the steps."""
