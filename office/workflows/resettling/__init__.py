"""Ordered re-settlements: settling closed periods again, and issuing their adjustments together."""
