"""The hourly ex-ante and ex-post rules. "§" is a section of the six-node example. An hour's MW are its MWh.

An hour is stored under its last five-minute interval.
"""
