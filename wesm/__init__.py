"""Dispatch and settlement for the Philippine Wholesale Electricity Spot Market."""

__version__ = "0.3.0.dev3"
