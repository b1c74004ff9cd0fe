"""Reading a bank's statement, and matching its lines to payments."""
