"""Discovery of plugins, specs, and the identity of a part."""
