"""Parsing files into typed rows, with every fault noted by file and line. Nothing here writes to the database."""
