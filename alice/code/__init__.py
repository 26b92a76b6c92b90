"""The one in-memory form of ALICE, which the linker, the optimiser and both back ends work on."""
