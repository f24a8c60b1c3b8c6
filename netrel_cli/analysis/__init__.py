"""One module for each command: check the question, pick a method, name the answer."""
