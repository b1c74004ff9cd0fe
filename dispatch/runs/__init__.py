"""Dispatch runs: pinning their inputs, clearing and storing their days, and handing the prices to settlement."""
