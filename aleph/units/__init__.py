"""A unit's declarations: its files are read in order, under their pragmats, into a hierarchy of modules."""
