"""Ordered and localized statistics: solve for the syndrome on the bits that are likeliest to be flipped."""
