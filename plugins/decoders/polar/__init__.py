"""Successive cancellation of polar codes."""
