"""The tables of `wesm export`, a page at a time."""
