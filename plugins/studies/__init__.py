"""Reproductions of the five publications."""
