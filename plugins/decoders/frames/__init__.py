"""Decoders of classical codes that hold 32 frames in lanes of 16 bits."""
