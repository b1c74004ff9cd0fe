"""Master data: editable records, each with its history."""
