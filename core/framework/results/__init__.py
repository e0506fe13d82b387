"""Points, their intervals, and the ways to keep and show them."""
