"""From syntax trees to the core language, with a diagnostic for all that has no meaning."""
