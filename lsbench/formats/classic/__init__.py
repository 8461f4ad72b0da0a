"""The plain-text formats of the published benchmark sets."""
