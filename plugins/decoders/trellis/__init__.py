"""Decoders that run on trellises."""
