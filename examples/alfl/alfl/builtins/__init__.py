"""The predefined functions. Each module enters its own in the table."""

from alfl.builtins import lists, logic, numbers, streams, strings
from alfl.builtins.table import BUILTINS

__all__ = ["BUILTINS", "lists", "logic", "numbers", "streams", "strings"]
