"""What the toolkit understands of token expressions: their first characters, examples, and a DFA."""
