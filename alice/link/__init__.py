"""Joins units into a program: imports meet exports, lists get addresses, and every value is worked out."""
