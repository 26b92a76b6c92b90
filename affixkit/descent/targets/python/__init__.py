"""The parser program as Python."""
