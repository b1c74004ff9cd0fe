"""The routes beside master data and tables, each with the shapes that it reads and writes."""
