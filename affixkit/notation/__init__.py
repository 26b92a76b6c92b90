"""Grammars as their authors write them: the model, and the reader of the `.ag` notation."""
