"""Sentences of a grammar that meet its context conditions: all short ones, or random ones."""
