"""Reading any file, validating it, and loading it: all of it or none."""
