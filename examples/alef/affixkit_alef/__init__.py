"""A compiler for Alef, built on affixkit: `syntax` reads, `check` gives meaning, `translate` writes C."""
