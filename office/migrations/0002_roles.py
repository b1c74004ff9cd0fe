from django.db import migrations

ROLES = ("Registration clerk", "Settlement analyst", "Approver", "Auditor", "Member")


def create_roles(apps, editor):
    for name in ROLES:
        apps.get_model("auth", "Group").objects.get_or_create(name=name)


class Migration(migrations.Migration):
    dependencies = [("operations", "0001_initial"), ("auth", "0012_alter_user_first_name_max_length")]
    operations = [migrations.RunPython(create_roles, migrations.RunPython.noop)]
