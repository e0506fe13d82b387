"""The user's own data: reading it, decoding it, and learning a model from it."""
