"""From a source file to its syntax tree."""
