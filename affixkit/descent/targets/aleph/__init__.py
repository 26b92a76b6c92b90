"""The parser program as ALEPH."""
