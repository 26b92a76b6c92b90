"""Compiles ALFL to Python: each construct becomes one Python expression, built as an `ast`."""
