"""What the plugins of one family share."""
