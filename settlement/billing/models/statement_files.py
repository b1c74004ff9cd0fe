"""Models for statements' PDFs and workbooks. They are copies, which can be deleted and made again at any time."""

from django.db import models

from settlement.billing.models.statements import Statement


class StatementFile(models.Model):
    in_backups = False

    statement = models.ForeignKey(Statement, models.CASCADE, related_name="+")
    suffix = models.CharField(max_length=4, help_text="The format asked for. A workbook may come in a zip.")
    made_under = models.CharField(max_length=64, help_text="A checksum of the release and of the corrected codes.")
    dated = models.DateTimeField(help_text="When it was made, or else first tried.")
    tries = models.PositiveSmallIntegerField(default=0, help_text="How often a worker has begun it.")
    name = models.TextField(blank=True)
    size = models.BigIntegerField(null=True, help_text="Empty until it is made.")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["statement", "suffix", "made_under"], name="file_kept_once")]


class StatementFilePart(models.Model):
    in_backups = False

    file = models.ForeignKey(StatementFile, models.CASCADE, related_name="parts")
    content = models.BinaryField()

    class Meta:
        default_permissions = ()
