"""The five-minute rules, in force since June 2021."""
