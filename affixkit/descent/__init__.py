"""The LL(1) parser generator: from an analysis to Python source, and from that to a parser."""
