"""The search for a good schedule of any CSS code."""
