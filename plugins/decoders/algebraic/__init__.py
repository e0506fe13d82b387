"""Decoders that take hard decisions, and correct them by algebra or not at all."""
