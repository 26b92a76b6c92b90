"""Domains, and the flow of affixes through the rules."""
