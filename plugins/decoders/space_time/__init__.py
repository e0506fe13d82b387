"""Decoders of space-time codes."""
