"""Explaining each amount on a line: the formula, its section, the numbers put in, and their source files."""
