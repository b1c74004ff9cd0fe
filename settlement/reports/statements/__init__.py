"""A direct member's statement, with its indirect members itemised (§8.4, §9.3.6)."""
