"""Tables that say what a network will face, or what could be done to it: profiles of load, and candidate upgrades."""
