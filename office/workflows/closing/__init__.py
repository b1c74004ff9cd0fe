"""Closing a billing period: how far it has got, issuing its statements, and publishing its report."""
