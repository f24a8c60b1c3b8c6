"""Numbers in, numbers out: nothing here knows names, files or terminals."""
