"""A day under the hourly ex-ante and ex-post rules."""
