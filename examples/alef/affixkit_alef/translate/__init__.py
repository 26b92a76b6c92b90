"""From the core language to C."""
