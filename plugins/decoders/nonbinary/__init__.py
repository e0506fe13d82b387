"""Belief propagation on symbols of several bits."""
