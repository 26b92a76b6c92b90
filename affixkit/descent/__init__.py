"""Parsers by recursive descent: the decisions, the parser program made of them, and its targets."""
