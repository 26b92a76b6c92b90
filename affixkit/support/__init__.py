"""Sources and diagnostics: what every language shares, and all that `alice` needs to talk to users."""
