"""Clearing offers into schedules and nodal prices, every five minutes."""
