"""Telling members and approvers by mail."""
