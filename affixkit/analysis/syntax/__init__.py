"""The context-free part of a grammar: its names, its normal form and its sets."""
