"""Decoders that return the likeliest error pattern."""
