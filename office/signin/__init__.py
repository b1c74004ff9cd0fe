"""Signing in: API tokens, invitations, the rule for a second factor, and the log of downloads."""
