"""Networks, questions and results: frozen values with no I/O."""
