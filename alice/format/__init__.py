"""The `.alice` text: its writer, its reader and the validator. docs/alice.md describes it."""

VERSION = 1

DATAFILE, INPUT, OUTPUT, TAPE, SHARED = 1, 2, 4, 8, 16  # the bits of a file's type
BREATHING = 2  # the bit of a list's type that makes it a stack
NO_SIZE, ABSOLUTE, RELATIVE = range(3)
