"""Generators of the manual's catalogue and figures."""
