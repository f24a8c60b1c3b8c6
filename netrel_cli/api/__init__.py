"""The Python API. Functions import the analyses when called, so that importing netrel stays quick."""
