"""Taking a loaded file back."""
