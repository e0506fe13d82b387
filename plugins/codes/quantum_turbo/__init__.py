"""Quantum convolutional and turbo codes."""
