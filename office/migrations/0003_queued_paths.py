from django.db import migrations
from django_q import core_signing
from django_q.signing import PickleSerializer

MOVED = {"wesm.operations.tasks.queueing.work_on": "office.tasks.lifecycle.work_on"}


def rename_queued_functions(apps, editor):
    """A queued task names its function by a dotted path, inside a signed payload."""
    key = apps.get_model("operations", "QueueKey").objects.first()
    for queued in apps.get_model("django_q", "OrmQ").objects.all() if key else ():
        signing = {"key": key.key, "salt": queued.key, "serializer": PickleSerializer}
        try:
            task = core_signing.loads(queued.payload, **signing)
        except core_signing.BadSignature:  # no worker would have run it
            continue
        if task["func"] in MOVED:
            queued.payload = core_signing.dumps(task | {"func": MOVED[task["func"]]}, **signing)
            queued.save()


class Migration(migrations.Migration):
    dependencies = [("operations", "0002_roles"), ("django_q", "0018_task_success_index")]
    operations = [migrations.RunPython(rename_queued_functions)]
