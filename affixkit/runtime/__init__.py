"""The run time of generated parsers. It needs only the standard library."""
