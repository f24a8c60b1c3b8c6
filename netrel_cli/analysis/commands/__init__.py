"""A module for each command: check the question, run a method, and name the answer's rows and columns."""
