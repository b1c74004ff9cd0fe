"""A module for each family of constraints. Each writes its part of the programme, and reads it back."""
