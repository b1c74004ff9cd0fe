"""Base classes and helpers for every app's admin pages."""
