"""How each amount on a line came about: the formula, its section, the numbers put in, and their files."""
