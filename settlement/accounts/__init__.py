"""Members' accounts: the ledger, payments, collecting what is owed, and credit cover."""
