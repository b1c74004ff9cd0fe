import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0006_books"),
        ("operations", "0013_ownership"),
    ]

    operations = [
        migrations.AddField(
            model_name="mail",
            name="notice",
            field=models.ForeignKey(
                help_text="Attached.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="accounts.defaultnotice",
            ),
        ),
    ]
