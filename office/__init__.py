"""The back office: commands, tasks, access, pages, the API and the demo."""
