"""The back office in the browser: pages on top of the themed admin."""
