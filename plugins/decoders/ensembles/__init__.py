"""Decoders that collect many answers to one shot, and keep the likeliest."""
