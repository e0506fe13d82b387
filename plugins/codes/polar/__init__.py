"""Polar codes of any construction."""
