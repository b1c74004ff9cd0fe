from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("operations", "0016_mail_by_user"),
    ]

    operations = [
        migrations.CreateModel(
            name="AccountsReview",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("inputs", models.CharField(help_text="Their digest.", max_length=64)),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
