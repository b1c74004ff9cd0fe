"""Ordered re-settlements: many closed periods settled again, and their adjustments issued together."""
