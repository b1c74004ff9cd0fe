import csv
import io
from collections import defaultdict
from decimal import Decimal

from django.db import migrations, models


def supersede_waiting(apps, editor):
    """Take from each waiting declaration the intervals that a later one, waiting or confirmed, also gives."""
    declarations = apps.get_model("operations", "Declaration").objects
    submissions = apps.get_model("marketdata", "Submission").objects
    aliases = apps.get_model("registry", "Alias").objects
    present = dict(aliases.exclude(resource=None).values_list("code", "resource__code"))
    oldest = declarations.filter(status="waiting").order_by("pk").first()
    if not oldest:
        return
    latest = {}  # for each interval of a contract, the next declaration that gives it
    for each in (
        declarations.filter(pk__gte=oldest.pk, status__in=["waiting", "confirmed"]).order_by("-pk").iterator(20)
    ):
        rows = {
            (row["interval_end"], *(present.get(row[side], row[side]) for side in ("seller", "buyer"))): row
            for row in csv.DictReader(io.StringIO(each.content))
        }
        if each.status == "waiting":
            before = submissions.filter(submitted_at__lte=each.declared_at)
            each.made_against = before.aggregate(last=models.Max("pk"))["last"] or 0
            each.superseded_by = sorted({latest[key] for key in rows if key in latest})
            left = [row for key, row in rows.items() if key not in latest]
            if not left:
                each.status = "superseded"
            elif each.superseded_by:
                each.content, each.summary = as_file(left), summary_of(left)
            each.save()
        latest |= dict.fromkeys(rows, each.pk)


def as_file(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([rows[0], *(row.values() for row in rows)])
    return text.getvalue()


def summary_of(rows):
    contracts = defaultdict(list)
    for row in rows:
        contracts[row["seller"], row["buyer"], row["reference"]].append(row)
    return [
        {
            "seller": seller,
            "buyer": buyer,
            "reference": reference,
            "first": min(row["interval_end"] for row in its),
            "last": max(row["interval_end"] for row in its),
            "mwh": f"{sum(Decimal(row['mwh']) for row in its):f}",
        }
        for (seller, buyer, reference), its in sorted(contracts.items())
    ]


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0005_mail"),
        ("marketdata", "0003_withdrawals"),
        ("registry", "0003_aliases"),
    ]

    operations = [
        migrations.AddField(
            model_name="declaration",
            name="made_against",
            field=models.BigIntegerField(default=0, help_text="The latest submission that it has been compared with."),
        ),
        migrations.AddField(
            model_name="declaration",
            name="reason",
            field=models.TextField(blank=True, help_text="Why it was rejected."),
        ),
        migrations.AddField(
            model_name="declaration",
            name="superseded_by",
            field=models.JSONField(default=list, help_text="The later declarations that took over intervals of it."),
        ),
        migrations.AddField(
            model_name="declaration",
            name="warnings",
            field=models.JSONField(default=list, help_text="What the seller was warned of, each with its `resources`."),
        ),
        migrations.AlterField(
            model_name="declaration",
            name="content",
            field=models.TextField(help_text="As a BCQ file, less the intervals that later declarations took over."),
        ),
        migrations.AlterField(
            model_name="declaration",
            name="status",
            field=models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("confirmed", "Confirmed"),
                    ("rejected", "Rejected"),
                    ("withdrawn", "Withdrawn"),
                    ("superseded", "Superseded"),
                ],
                default="waiting",
                max_length=10,
            ),
        ),
        migrations.RunPython(supersede_waiting, migrations.RunPython.noop),
    ]
