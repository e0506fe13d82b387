"""Space-time codes."""
