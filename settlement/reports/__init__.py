"""The documents that members and the regulator (ERC) get."""
