"""A module for each part of the work. A page is a function that returns blocks, which one template sets."""
