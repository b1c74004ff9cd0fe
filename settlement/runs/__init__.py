"""Settlement runs: pinning their inputs, computing and storing their days, and reading them back."""
