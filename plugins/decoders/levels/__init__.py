"""Decoding of concatenated stabilizer codes."""
