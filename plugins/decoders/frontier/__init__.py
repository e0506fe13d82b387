"""Summing over errors on a pruned trellis."""
