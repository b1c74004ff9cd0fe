"""The kinds of file that can be loaded, and how each is stored. docs/files.md describes them for users."""
