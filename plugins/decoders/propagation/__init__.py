"""Belief propagation and the decoders built on it."""
