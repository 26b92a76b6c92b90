"""The native back end: the whole program as one C file, built with `cc`."""
