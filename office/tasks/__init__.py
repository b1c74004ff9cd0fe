"""What workers run. The queue names a function by its dotted path, so a path that a release has queued must stay."""
