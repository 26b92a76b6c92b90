"""From the text of a source file to its tree, in either dialect."""
