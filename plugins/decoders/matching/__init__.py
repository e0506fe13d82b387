"""Minimum-weight perfect matching: plain, correlated, and as an ensemble."""
