"""Billing periods and members' statements."""
