"""Sparse stabilizer codes."""
