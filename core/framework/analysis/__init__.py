"""What is worked out from components and curves: EXIT charts, code design and thresholds."""
