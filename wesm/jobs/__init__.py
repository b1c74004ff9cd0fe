"""Runs, and the queue and processes that work on them."""
