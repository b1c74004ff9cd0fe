import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

# Only where one user has the address.
LINK_USERS = """
UPDATE operations_mail SET user_id = known.id
FROM (SELECT email, min(id) AS id FROM auth_user GROUP BY email HAVING count(*) = 1) known
WHERE known.email = operations_mail.address;
SET CONSTRAINTS ALL IMMEDIATE;
SET CONSTRAINTS ALL DEFERRED;
"""


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0007_after_squash"),
        ("operations", "0015_after_squash"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="mail",
            name="private_text",
            field=models.TextField(
                db_default="",
                editable=False,
                help_text="Sent in place of the text. No page shows it, and sending erases it.",
            ),
        ),
        migrations.AddField(
            model_name="mail",
            name="user",
            field=models.ForeignKey(
                help_text="Each try takes its address.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddConstraint(
            model_name="mail",
            constraint=models.UniqueConstraint(fields=("cause", "user"), name="a_user_told_once"),
        ),
        migrations.RunSQL(LINK_USERS),
    ]
