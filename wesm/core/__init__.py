"""Units, the calendar, the market's terms and errors. Nothing here needs Django."""
