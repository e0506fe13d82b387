"""Guessing by each shot's own LLRs.

A guessing decoder's answer is the cheapest error that has the syndrome, under the costs that order its guesses. A short
search over an information set finds that error. A *census* then counts the guesses that would have come before it, and
adds up their chances for the soft output. The answers and the counts are those of the plain loop.
"""
