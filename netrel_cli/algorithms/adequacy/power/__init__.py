"""DC power flow: a working line carries the difference of its ends' angles over its reactance."""
