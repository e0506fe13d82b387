"""Rare failures, by Markov chains that follow them down in noise."""
