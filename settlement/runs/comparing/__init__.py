"""Comparing two settlement runs, to show why a bill changed."""
