"""The record of backups."""

from pathlib import Path

from django.db import models


class Backup(models.Model):
    """One try at a backup on the timetable, or one that a command made and proved."""

    class Status(models.TextChoices):
        RUNNING = "running"
        PROVED = "proved"
        FAILED = "failed"
        INTERRUPTED = "interrupted"

    # These rows say which files may be deleted, and a restored copy must not delete the original's.
    in_backups = False

    status = models.CharField(max_length=12, choices=Status, default=Status.RUNNING)
    on_timetable = models.BooleanField(default=True)
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    machine = models.TextField()
    file = models.TextField(help_text="Its full path on that machine, once it is proved.")
    size = models.BigIntegerField(null=True)
    outcome = models.TextField(blank=True, help_text="What was verified, or why it failed.")

    class Meta:
        default_permissions = ()
        ordering = ["-started_at", "-pk"]

    def __str__(self) -> str:
        return self.path.name

    @property
    def path(self) -> Path:
        return Path(self.file)

    @property
    def unproved_path(self) -> Path:
        """Where it lies until it is proved, so that the folder alone shows which files to trust."""
        return Path(f"{self.file}.unproved")
