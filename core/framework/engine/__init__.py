"""The Monte-Carlo engine. It knows the four protocols, and no family of codes."""
