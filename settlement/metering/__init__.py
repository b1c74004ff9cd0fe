"""Checking meter data, and estimating what is missing."""
