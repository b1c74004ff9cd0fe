"""The migrations of release 0.1.0.

Each release has one squashed migration for all apps, so a new home and any release's home are both migrated in a few
seconds. A home that has only some of a release's migrations gets the rest one by one.

Django then sees all these migrations as this app's. So each app ends with an empty migration, `after_squash`, for
`makemigrations` to continue from. That depends on the app's last migration of each release, which leaves the app one
leaf whichever squashed migrations Django uses.
"""

from django.db import migrations

from wesm.database.migrating import Squash


class Migration(migrations.Migration):
    # The libraries' migrations are quicker while there are few models.
    dependencies = [
        ("admin", "0003_logentry_add_action_flag_choices"),
        ("auth", "0012_alter_user_first_name_max_length"),
        ("authtoken", "0004_alter_tokenproxy_options"),
        ("axes", "0010_accessattemptexpiration"),
        ("contenttypes", "0002_remove_content_type_name"),
        ("django_q", "0019_alter_task_options_alter_ormq_key_alter_ormq_lock_and_more"),
        ("pghistory", "0007_auto_20250421_0444"),
        ("sessions", "0001_initial"),
    ]
    replaces = [
        ("registry", "0001_initial"),
        ("marketdata", "0001_initial"),
        ("marketdata", "0002_views"),
        ("runs", "0001_initial"),
        ("billing", "0001_initial"),
        ("runs", "0002_views"),
        ("claims", "0001_initial"),
        ("dispatch", "0001_initial"),
        ("dispatch", "0002_storage"),
        ("operations", "0001_initial"),
        ("operations", "0002_roles"),
    ]
    operations = [Squash(replaces)]
