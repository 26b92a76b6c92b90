"""A printer of the parser program for each language. None of them decides anything about parsing."""
