"""The files that dispatch takes. docs/files.md describes them for users."""
