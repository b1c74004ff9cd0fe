"""Market data: append-only submissions, the interval series in them, and the loading of files."""
