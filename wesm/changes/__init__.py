"""The one path of every change: propose, check, approve, commit and log. `editing` shows it from top to bottom."""
