"""Replace each released token by its hash, and add the role of a member's administrator."""

import hashlib

import pghistory
from django.db import migrations


def hash_tokens(apps, editor):
    released, hashed = apps.get_model("authtoken", "Token"), apps.get_model("signin", "ApiToken")
    hashed.objects.bulk_create(
        hashed(user_id=each.user_id, digest=hashlib.sha256(each.key.encode()).hexdigest(), created_at=each.created)
        for each in released.objects.all()
    )
    released.objects.all().delete()


def create_role(apps, editor):
    with pghistory.context(who="installation"):
        apps.get_model("auth", "Group").objects.get_or_create(name="Member administrator")


class Migration(migrations.Migration):
    dependencies = [
        ("authtoken", "0004_alter_tokenproxy_options"),
        ("operations", "0015_after_squash"),
        ("signin", "0001_initial"),
    ]
    operations = [migrations.RunPython(hash_tokens), migrations.RunPython(create_role)]
