"""Noise models that add errors to each gate of a noiseless circuit."""
