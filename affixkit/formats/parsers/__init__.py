"""The parsers that are generated from the formats in grammars/. Each builds a tree."""
