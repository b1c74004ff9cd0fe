"""Registration: who trades, with what, where, and under which dated parameters."""
