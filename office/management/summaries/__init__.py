"""The summaries that commands print when they finish. They are kept apart, so that a command imports only its own."""
