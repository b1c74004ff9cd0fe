"""The top layer: the commands, and what they need to know of every app."""
