"""A day under the five-minute rules."""
