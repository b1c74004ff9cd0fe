import django.contrib.postgres.constraints
import django.contrib.postgres.fields.ranges
import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import wesm.registry.base
import wesm.registry.models.parameters


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("pghistory", "0007_auto_20250421_0444"),
    ]

    operations = [
        migrations.CreateModel(
            name="ApprovedPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "first_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "last_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                ("price", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="price (PHP/MWh)")),
                ("source", models.CharField(blank=True, max_length=300)),
            ],
            options={
                "verbose_name": "ERC-approved price",
                "ordering": ["-first_interval"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "valid_from",
                    models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
                ),
                (
                    "valid_to",
                    models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
                ),
                ("title", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "ordering": ["seller__code", "buyer__code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="FuelRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "period",
                    models.CharField(
                        help_text="As in 2026-06.", max_length=7, validators=[wesm.registry.base.check_period_name]
                    ),
                ),
                ("rate", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="rate (PHP/MWh)")),
            ],
        ),
        migrations.CreateModel(
            name="Intervention",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "first_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "last_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("intervention", "Intervention"),
                            ("suspension", "Suspension"),
                            ("prolonged", "Prolonged"),
                        ],
                        default="intervention",
                        help_text="A prolonged one takes ERC-approved prices.",
                        max_length=15,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "ordering": ["-first_interval"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IslandEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="IslandMember",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ],
        ),
        migrations.CreateModel(
            name="IslandMemberEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Node",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                (
                    "region",
                    models.CharField(
                        choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="NodeEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                (
                    "region",
                    models.CharField(
                        choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OverridingLimit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "first_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "last_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[("must-run", "Must-run"), ("security", "Security"), ("testing", "Testing")],
                        max_length=10,
                    ),
                ),
                (
                    "min_mw",
                    models.DecimalField(
                        blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="minimum (MW)"
                    ),
                ),
                (
                    "max_mw",
                    models.DecimalField(
                        blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="maximum (MW)"
                    ),
                ),
            ],
            options={
                "ordering": ["-first_interval"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OverridingLimitEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "first_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "last_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[("must-run", "Must-run"), ("security", "Security"), ("testing", "Testing")],
                        max_length=10,
                    ),
                ),
                (
                    "min_mw",
                    models.DecimalField(
                        blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="minimum (MW)"
                    ),
                ),
                (
                    "max_mw",
                    models.DecimalField(
                        blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="maximum (MW)"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Parameter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(choices=wesm.registry.models.parameters.parameter_names, max_length=60)),
                ("value", models.CharField(max_length=60)),
                (
                    "valid_from",
                    models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
                ),
                (
                    "source",
                    models.CharField(blank=True, help_text="The rule, order or decision that sets it.", max_length=300),
                ),
            ],
            options={
                "ordering": ["name", models.OrderBy(models.F("valid_from"), nulls_first=True)],
            },
        ),
        migrations.CreateModel(
            name="ParameterEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("name", models.CharField(choices=wesm.registry.models.parameters.parameter_names, max_length=60)),
                ("value", models.CharField(max_length=60)),
                (
                    "valid_from",
                    models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
                ),
                (
                    "source",
                    models.CharField(blank=True, help_text="The rule, order or decision that sets it.", max_length=300),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                ("name", models.CharField(max_length=200)),
                (
                    "vat",
                    models.CharField(
                        choices=[("standard", "Standard"), ("zero-rated", "Zero-rated")],
                        default="standard",
                        max_length=10,
                        verbose_name="VAT status",
                    ),
                ),
                ("address", models.TextField(blank=True, max_length=500)),
                ("tin", models.CharField(blank=True, max_length=30, verbose_name="TIN")),
            ],
            options={
                "ordering": ["code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ParticipantEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                ("name", models.CharField(max_length=200)),
                (
                    "vat",
                    models.CharField(
                        choices=[("standard", "Standard"), ("zero-rated", "Zero-rated")],
                        default="standard",
                        max_length=10,
                        verbose_name="VAT status",
                    ),
                ),
                ("address", models.TextField(blank=True, max_length=500)),
                ("tin", models.CharField(blank=True, max_length=30, verbose_name="TIN")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PinnedCopy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("content", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
            ],
        ),
        migrations.CreateModel(
            name="Registration",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "valid_from",
                    models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
                ),
                (
                    "valid_to",
                    models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("generator", "generator"), ("customer", "customer"), ("storage", "storage")],
                        max_length=10,
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                    ),
                ),
                (
                    "scheduling",
                    models.CharField(
                        choices=[
                            ("scheduled", "scheduled"),
                            ("non-scheduled", "non-scheduled"),
                            ("priority", "priority"),
                            ("must-dispatch", "must-dispatch"),
                        ],
                        default="scheduled",
                        max_length=15,
                        verbose_name="class",
                    ),
                ),
                (
                    "min_mw",
                    models.DecimalField(
                        blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="minimum (MW)"
                    ),
                ),
                (
                    "max_mw",
                    models.DecimalField(
                        blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="maximum (MW)"
                    ),
                ),
                (
                    "ramp_up",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ramp up (MW/min)",
                    ),
                ),
                (
                    "ramp_down",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ramp down (MW/min)",
                    ),
                ),
                ("pro_rata_group", models.CharField(blank=True, max_length=64)),
                (
                    "fuel",
                    models.CharField(
                        blank=True, help_text="For Mindanao's interim administered prices.", max_length=64
                    ),
                ),
            ],
            options={
                "ordering": ["resource__code", models.OrderBy(models.F("valid_from"), nulls_first=True)],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="RegistrationEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "valid_from",
                    models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
                ),
                (
                    "valid_to",
                    models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("generator", "generator"), ("customer", "customer"), ("storage", "storage")],
                        max_length=10,
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                    ),
                ),
                (
                    "scheduling",
                    models.CharField(
                        choices=[
                            ("scheduled", "scheduled"),
                            ("non-scheduled", "non-scheduled"),
                            ("priority", "priority"),
                            ("must-dispatch", "must-dispatch"),
                        ],
                        default="scheduled",
                        max_length=15,
                        verbose_name="class",
                    ),
                ),
                (
                    "min_mw",
                    models.DecimalField(
                        blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="minimum (MW)"
                    ),
                ),
                (
                    "max_mw",
                    models.DecimalField(
                        blank=True, decimal_places=4, max_digits=12, null=True, verbose_name="maximum (MW)"
                    ),
                ),
                (
                    "ramp_up",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ramp up (MW/min)",
                    ),
                ),
                (
                    "ramp_down",
                    models.DecimalField(
                        blank=True,
                        decimal_places=4,
                        max_digits=12,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="ramp down (MW/min)",
                    ),
                ),
                ("pro_rata_group", models.CharField(blank=True, max_length=64)),
                (
                    "fuel",
                    models.CharField(
                        blank=True, help_text="For Mindanao's interim administered prices.", max_length=64
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Resource",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                ("name", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "ordering": ["code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ResourceEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                ("name", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Zone",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                ("name", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "ordering": ["code"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ZoneEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
                ("name", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ApprovedPriceEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "first_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "last_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                ("price", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="price (PHP/MWh)")),
                ("source", models.CharField(blank=True, max_length=300)),
                (
                    "pgh_context",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pghistory.context",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="events",
                        to="registry.approvedprice",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ContractEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "valid_from",
                    models.DateField(blank=True, help_text="The first trading day. Empty: from the start.", null=True),
                ),
                (
                    "valid_to",
                    models.DateField(blank=True, help_text="The last trading day. Empty: with no end.", null=True),
                ),
                ("title", models.CharField(blank=True, max_length=200)),
                (
                    "pgh_context",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pghistory.context",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="events",
                        to="registry.contract",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="FuelRateEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "period",
                    models.CharField(
                        help_text="As in 2026-06.", max_length=7, validators=[wesm.registry.base.check_period_name]
                    ),
                ),
                ("rate", models.DecimalField(decimal_places=4, max_digits=12, verbose_name="rate (PHP/MWh)")),
                (
                    "pgh_context",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pghistory.context",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="events",
                        to="registry.fuelrate",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Island",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=64, validators=[wesm.registry.base.check_code])),
            ],
            options={
                "ordering": ["code"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Upper("code"),
                        name="island_code_is_unique",
                        violation_error_message="This code is already taken.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="InterventionEvent",
            fields=[
                ("pgh_id", models.AutoField(primary_key=True, serialize=False)),
                ("pgh_created_at", models.DateTimeField(auto_now_add=True)),
                ("pgh_label", models.TextField(help_text="The event label.")),
                ("id", models.BigIntegerField()),
                (
                    "first_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "last_interval",
                    models.DateTimeField(
                        help_text="Its end, in Philippine time.", validators=[wesm.registry.base.check_interval_end]
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        choices=[("LUZON", "LUZON"), ("VISAYAS", "VISAYAS"), ("MINDANAO", "MINDANAO")], max_length=10
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("intervention", "Intervention"),
                            ("suspension", "Suspension"),
                            ("prolonged", "Prolonged"),
                        ],
                        default="intervention",
                        help_text="A prolonged one takes ERC-approved prices.",
                        max_length=15,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=200)),
                (
                    "pgh_context",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="pghistory.context",
                    ),
                ),
                (
                    "pgh_obj",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="events",
                        to="registry.intervention",
                    ),
                ),
                (
                    "island",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Empty: the whole region.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        related_query_name="+",
                        to="registry.island",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="intervention",
            name="island",
            field=models.ForeignKey(
                blank=True,
                help_text="Empty: the whole region.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="registry.island",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="island",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_islandevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                    hash="f49f9fc6bc947852df39ce0d3da72e19b1fe5e7a",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_ac7ce",
                    table="registry_island",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="island",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_islandevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                    hash="20d4adf53ae1793e1f016d399e7d0b49b3e9add3",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_7362c",
                    table="registry_island",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="island",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_islandevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."code", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                    hash="c381805aced521d4cccdf86b7a0abef3c4685b44",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_4cf5b",
                    table="registry_island",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="islandevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="islandevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.island",
            ),
        ),
        migrations.AddField(
            model_name="islandmember",
            name="island",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="members", to="registry.island"
            ),
        ),
        migrations.AddField(
            model_name="islandmemberevent",
            name="island",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.island",
            ),
        ),
        migrations.AddField(
            model_name="islandmemberevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="islandmemberevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.islandmember",
            ),
        ),
        migrations.AddConstraint(
            model_name="node",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"),
                name="node_code_is_unique",
                violation_error_message="This code is already taken.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="node",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_nodeevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "region") VALUES (NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."region"); RETURN NULL;',
                    hash="9f012ed3892f5c5f4f76807d9453edbed516fc4b",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_54ad2",
                    table="registry_node",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="node",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_nodeevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "region") VALUES (NEW."code", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."region"); RETURN NULL;',
                    hash="2341ba258b0cf30b4001f95cf64ac54be353fd97",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_49c24",
                    table="registry_node",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="node",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_nodeevent" ("code", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "region") VALUES (OLD."code", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."region"); RETURN NULL;',
                    hash="2b156cfaec1bc8e96218a642309875f0d9f2ae93",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_d8751",
                    table="registry_node",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="nodeevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="nodeevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.node",
            ),
        ),
        migrations.AddField(
            model_name="overridinglimitevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="overridinglimitevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.overridinglimit",
            ),
        ),
        migrations.AddConstraint(
            model_name="parameter",
            constraint=models.UniqueConstraint(
                fields=("name", "valid_from"), name="one_value_a_day", nulls_distinct=False
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parameter",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_parameterevent" ("id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "valid_from", "value") VALUES (NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."source", NEW."valid_from", NEW."value"); RETURN NULL;',
                    hash="714b2e6ef33d2c60292054b7527217776b7cf643",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_927c5",
                    table="registry_parameter",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parameter",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_parameterevent" ("id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "valid_from", "value") VALUES (NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."source", NEW."valid_from", NEW."value"); RETURN NULL;',
                    hash="9ad2f9e14d07472a6c101647232f52c4ab64205e",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_12ec9",
                    table="registry_parameter",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parameter",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_parameterevent" ("id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "valid_from", "value") VALUES (OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."source", OLD."valid_from", OLD."value"); RETURN NULL;',
                    hash="703976dd9542546c60ae6ee98b3a8ee1016630e7",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_30ea8",
                    table="registry_parameter",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="parameterevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="parameterevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.parameter",
            ),
        ),
        migrations.AddField(
            model_name="participant",
            name="billed_through",
            field=models.ForeignKey(
                blank=True,
                help_text="For an indirect member, the direct member whose statement carries its amounts.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="indirect_members",
                to="registry.participant",
            ),
        ),
        migrations.AddField(
            model_name="participantevent",
            name="billed_through",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                help_text="For an indirect member, the direct member whose statement carries its amounts.",
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.participant",
            ),
        ),
        migrations.AddField(
            model_name="participantevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="participantevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.participant",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="pinnedcopy",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="02e60d1e6339210d06e14628fa88abc525cfe49e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_56a4f",
                    table="registry_pinnedcopy",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="pinnedcopy",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="df716dbdacdef5960142fd3b5197be37517fbdd8",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_c6904",
                    table="registry_pinnedcopy",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="registration",
            name="node",
            field=models.ForeignKey(
                blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, to="registry.node"
            ),
        ),
        migrations.AddField(
            model_name="registration",
            name="participant",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="registrations", to="registry.participant"
            ),
        ),
        migrations.AddField(
            model_name="registrationevent",
            name="node",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.node",
            ),
        ),
        migrations.AddField(
            model_name="registrationevent",
            name="participant",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.participant",
            ),
        ),
        migrations.AddField(
            model_name="registrationevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="registrationevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.registration",
            ),
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"),
                name="resource_code_is_unique",
                violation_error_message="This code is already taken.",
            ),
        ),
        migrations.AddField(
            model_name="registrationevent",
            name="resource",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.resource",
            ),
        ),
        migrations.AddField(
            model_name="registration",
            name="resource",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="registrations", to="registry.resource"
            ),
        ),
        migrations.AddField(
            model_name="overridinglimitevent",
            name="resource",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.resource",
            ),
        ),
        migrations.AddField(
            model_name="overridinglimit",
            name="resource",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
            ),
        ),
        migrations.AddField(
            model_name="islandmemberevent",
            name="resource",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.resource",
            ),
        ),
        migrations.AddField(
            model_name="islandmember",
            name="resource",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
            ),
        ),
        migrations.AddField(
            model_name="fuelrateevent",
            name="resource",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.resource",
            ),
        ),
        migrations.AddField(
            model_name="fuelrate",
            name="resource",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
            ),
        ),
        migrations.AddField(
            model_name="contractevent",
            name="buyer",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.resource",
            ),
        ),
        migrations.AddField(
            model_name="contractevent",
            name="seller",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.resource",
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="buyer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
            ),
        ),
        migrations.AddField(
            model_name="contract",
            name="seller",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
            ),
        ),
        migrations.AddField(
            model_name="approvedpriceevent",
            name="resource",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.resource",
            ),
        ),
        migrations.AddField(
            model_name="approvedprice",
            name="resource",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.resource"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="resource",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_resourceevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                    hash="5308b8182169bc58a4041603c538dad91f068a7f",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_adcfb",
                    table="registry_resource",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="resource",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_resourceevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                    hash="eaad5befb8b81c9e579a0ff3baac3267583a396c",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_b6cca",
                    table="registry_resource",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="resource",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_resourceevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."code", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                    hash="0f5f55ae2a08fc4649b4907bc689cf132601f02c",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_e58da",
                    table="registry_resource",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="resourceevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="resourceevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.resource",
            ),
        ),
        migrations.AddConstraint(
            model_name="zone",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"),
                name="zone_code_is_unique",
                violation_error_message="This code is already taken.",
            ),
        ),
        migrations.AddField(
            model_name="registrationevent",
            name="zone",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                related_query_name="+",
                to="registry.zone",
            ),
        ),
        migrations.AddField(
            model_name="registration",
            name="zone",
            field=models.ForeignKey(
                blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, to="registry.zone"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="zone",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_zoneevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id"); RETURN NULL;',
                    hash="bfa6944506d4d95a9f73ce7f7877e3f93596f669",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_e47cd",
                    table="registry_zone",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="zone",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_zoneevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id"); RETURN NULL;',
                    hash="945573cbaae451eb3b049ccaedefb88c39e75144",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_0f05f",
                    table="registry_zone",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="zone",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_zoneevent" ("code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."code", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id"); RETURN NULL;',
                    hash="93e90c2d9b1248d87b803e5e7a7c0b52f375a2d2",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_cddc2",
                    table="registry_zone",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="zoneevent",
            name="pgh_context",
            field=models.ForeignKey(
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="pghistory.context",
            ),
        ),
        migrations.AddField(
            model_name="zoneevent",
            name="pgh_obj",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="events",
                to="registry.zone",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="interventionevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="820a3e02cf4652de36444a1949bec23336176ac8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_e5fd6",
                    table="registry_interventionevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intervention",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_interventionevent" ("first_interval", "id", "island_id", "kind", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "region") VALUES (NEW."first_interval", NEW."id", NEW."island_id", NEW."kind", NEW."last_interval", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason", NEW."region"); RETURN NULL;',
                    hash="4ac877d1728a9542886aec19337d1bd61aaf20af",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_862f8",
                    table="registry_intervention",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intervention",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_interventionevent" ("first_interval", "id", "island_id", "kind", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "region") VALUES (NEW."first_interval", NEW."id", NEW."island_id", NEW."kind", NEW."last_interval", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason", NEW."region"); RETURN NULL;',
                    hash="47326d6036104d82e05f8a2649be128e2b015c34",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_00b47",
                    table="registry_intervention",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intervention",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_interventionevent" ("first_interval", "id", "island_id", "kind", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "region") VALUES (OLD."first_interval", OLD."id", OLD."island_id", OLD."kind", OLD."last_interval", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason", OLD."region"); RETURN NULL;',
                    hash="9fed55106419229ef506f7e1db1f48eebc213358",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_c4db8",
                    table="registry_intervention",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="islandevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="27820f7b5505c0ede2e8dd5364232d648fe56d3f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0e629",
                    table="registry_islandevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="nodeevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="24975abf611af903ad9784587b4600ad7a4f6ffc",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_c99af",
                    table="registry_nodeevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parameterevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="2aff30402f23397907c0b23fa27313a9a5b71042",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_92b1e",
                    table="registry_parameterevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Upper("code"),
                name="participant_code_is_unique",
                violation_error_message="This code is already taken.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="participant",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tin", "vat") VALUES (NEW."address", NEW."billed_through_id", NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."tin", NEW."vat"); RETURN NULL;',
                    hash="b22c19984831002a578f1bfb63669b4d6eb728ca",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_49a02",
                    table="registry_participant",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="participant",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tin", "vat") VALUES (NEW."address", NEW."billed_through_id", NEW."code", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."tin", NEW."vat"); RETURN NULL;',
                    hash="6871e2880ca9e5dd86f3bbb44f4be33d7e896760",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_4ed6e",
                    table="registry_participant",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="participant",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_participantevent" ("address", "billed_through_id", "code", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "tin", "vat") VALUES (OLD."address", OLD."billed_through_id", OLD."code", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."tin", OLD."vat"); RETURN NULL;',
                    hash="deff4f45fe32f527f72f92fea893c143e51c10c7",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_e93fb",
                    table="registry_participant",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="participantevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="c2c70e1df71e4040356d7c774f0455adecc2a57a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_7e7ca",
                    table="registry_participantevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overridinglimitevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="f7ffc03cd43f5668ba81a9fae10fda1d75bf2a3e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_2dbe5",
                    table="registry_overridinglimitevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overridinglimit",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_overridinglimitevent" ("first_interval", "id", "last_interval", "max_mw", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", NEW."max_mw", NEW."min_mw", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."reason", NEW."resource_id"); RETURN NULL;',
                    hash="c31ab9694d49609b879b5b16fa4f7171a112cd2e",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_555be",
                    table="registry_overridinglimit",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overridinglimit",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_overridinglimitevent" ("first_interval", "id", "last_interval", "max_mw", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", NEW."max_mw", NEW."min_mw", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."reason", NEW."resource_id"); RETURN NULL;',
                    hash="22107147dcb7d60a61e4483ce0ee16a0302f3a5c",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_80eaa",
                    table="registry_overridinglimit",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overridinglimit",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_overridinglimitevent" ("first_interval", "id", "last_interval", "max_mw", "min_mw", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "reason", "resource_id") VALUES (OLD."first_interval", OLD."id", OLD."last_interval", OLD."max_mw", OLD."min_mw", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."reason", OLD."resource_id"); RETURN NULL;',
                    hash="d65f17af0c3715c1f9bbe6eea5eaa3278ff03e46",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_5e596",
                    table="registry_overridinglimit",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="islandmemberevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="89c1f3c066d513de3d4d63e60105ae2576261adb",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_7282f",
                    table="registry_islandmemberevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="islandmember",
            constraint=models.UniqueConstraint(fields=("island", "resource"), name="a_resource_once_an_island"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="islandmember",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_islandmemberevent" ("id", "island_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (NEW."id", NEW."island_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."resource_id"); RETURN NULL;',
                    hash="2cbd1d8a0fdd41342ee57bba1ab7a32e66e1c906",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_79512",
                    table="registry_islandmember",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="islandmember",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_islandmemberevent" ("id", "island_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (NEW."id", NEW."island_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."resource_id"); RETURN NULL;',
                    hash="34c61d0fa0839f128fc212ca06cb552a814e52f3",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_148d5",
                    table="registry_islandmember",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="islandmember",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_islandmemberevent" ("id", "island_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "resource_id") VALUES (OLD."id", OLD."island_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."resource_id"); RETURN NULL;',
                    hash="c604300d7196a9219f68f90e2016bfbe8abc1d81",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_71a20",
                    table="registry_islandmember",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fuelrateevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="867a120257aa9bd4df0831768a6b23c7ae431e32",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_0533b",
                    table="registry_fuelrateevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="fuelrate",
            constraint=models.UniqueConstraint(fields=("resource", "period"), name="one_rate_a_period"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fuelrate",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_fuelrateevent" ("id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rate", "resource_id") VALUES (NEW."id", NEW."period", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."rate", NEW."resource_id"); RETURN NULL;',
                    hash="9aa090e3addedd663b8da29a8790184133d88b5a",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_4050d",
                    table="registry_fuelrate",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fuelrate",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_fuelrateevent" ("id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rate", "resource_id") VALUES (NEW."id", NEW."period", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."rate", NEW."resource_id"); RETURN NULL;',
                    hash="823ab1d26a730c5e452329206c731bb9002301f3",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_5d6df",
                    table="registry_fuelrate",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fuelrate",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_fuelrateevent" ("id", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "rate", "resource_id") VALUES (OLD."id", OLD."period", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."rate", OLD."resource_id"); RETURN NULL;',
                    hash="4b1dfc8a7581c91d7b0823118430c52b9e5cfc2c",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_4f160",
                    table="registry_fuelrate",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contractevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="1eacf24b545e1071bc3502315b74d5b0118ad6fa",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_a4a90",
                    table="registry_contractevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                name="contract_ends_after_it_starts",
                violation_error_message="The last day is before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.UniqueConstraint(fields=("seller", "buyer"), name="one_contract_a_pair"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contract",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_contractevent" ("buyer_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "seller_id", "title", "valid_from", "valid_to") VALUES (NEW."buyer_id", NEW."id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."seller_id", NEW."title", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="438058c95cb8362cee2bc85fa0a5c66099e25460",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_e2dda",
                    table="registry_contract",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contract",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_contractevent" ("buyer_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "seller_id", "title", "valid_from", "valid_to") VALUES (NEW."buyer_id", NEW."id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."seller_id", NEW."title", NEW."valid_from", NEW."valid_to"); RETURN NULL;',
                    hash="a6cc1eee7d23590145d8c85e71aa0cfddaf31bc1",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_8c793",
                    table="registry_contract",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contract",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_contractevent" ("buyer_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "seller_id", "title", "valid_from", "valid_to") VALUES (OLD."buyer_id", OLD."id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."seller_id", OLD."title", OLD."valid_from", OLD."valid_to"); RETURN NULL;',
                    hash="e3386c01c38c7cca02d53ef07240a68a2ab1893d",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_4b7c6",
                    table="registry_contract",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="approvedpriceevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="a11c4998cba17502e80314cc0a9138f51271084f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_78ab0",
                    table="registry_approvedpriceevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="approvedprice",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_approvedpriceevent" ("first_interval", "id", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "price", "resource_id", "source") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."price", NEW."resource_id", NEW."source"); RETURN NULL;',
                    hash="e1dbac9ded5ea922005bb20213474cface910616",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_f077a",
                    table="registry_approvedprice",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="approvedprice",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_approvedpriceevent" ("first_interval", "id", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "price", "resource_id", "source") VALUES (NEW."first_interval", NEW."id", NEW."last_interval", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."price", NEW."resource_id", NEW."source"); RETURN NULL;',
                    hash="abf33303a5ce51cad8880093c92101b808366d45",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_d31f7",
                    table="registry_approvedprice",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="approvedprice",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_approvedpriceevent" ("first_interval", "id", "last_interval", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "price", "resource_id", "source") VALUES (OLD."first_interval", OLD."id", OLD."last_interval", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."price", OLD."resource_id", OLD."source"); RETURN NULL;',
                    hash="7286457f8ff4ffed8416cac4adab5f4296c6c3ac",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_a2878",
                    table="registry_approvedprice",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="resourceevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="b55b27e8cc3f78b7f9729c46c8e581173a42f0d2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_f5992",
                    table="registry_resourceevent",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="registrationevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="f3d632d40ce503f53f6f856109540599df2e6e5d",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_45b07",
                    table="registry_registrationevent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="registration",
            constraint=models.CheckConstraint(
                condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                name="registration_ends_after_it_starts",
                violation_error_message="The last day is before the first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="registration",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    (
                        models.Func(
                            "resource",
                            "resource",
                            models.Value("[]"),
                            function="int8range",
                            output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField(),
                        ),
                        "&&",
                    ),
                    (
                        models.Func(
                            "valid_from",
                            "valid_to",
                            models.Value("[]"),
                            function="daterange",
                            output_field=django.contrib.postgres.fields.ranges.DateRangeField(),
                        ),
                        "&&",
                    ),
                ],
                name="one_owner_at_a_time",
                violation_error_message="These days overlap another registration of the resource. End that one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="registration",
            trigger=pgtrigger.compiler.Trigger(
                name="added_insert",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_registrationevent" ("fuel", "id", "kind", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (NEW."fuel", NEW."id", NEW."kind", NEW."max_mw", NEW."min_mw", NEW."node_id", NEW."participant_id", _pgh_attach_context(), NOW(), \'added\', NEW."id", NEW."pro_rata_group", NEW."ramp_down", NEW."ramp_up", NEW."region", NEW."resource_id", NEW."scheduling", NEW."valid_from", NEW."valid_to", NEW."zone_id"); RETURN NULL;',
                    hash="3b93a03d3185a1987190eca97f0b4db527087d6e",
                    operation="INSERT",
                    pgid="pgtrigger_added_insert_55670",
                    table="registry_registration",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="registration",
            trigger=pgtrigger.compiler.Trigger(
                name="changed_update",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.* IS DISTINCT FROM NEW.*)",
                    func='INSERT INTO "registry_registrationevent" ("fuel", "id", "kind", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (NEW."fuel", NEW."id", NEW."kind", NEW."max_mw", NEW."min_mw", NEW."node_id", NEW."participant_id", _pgh_attach_context(), NOW(), \'changed\', NEW."id", NEW."pro_rata_group", NEW."ramp_down", NEW."ramp_up", NEW."region", NEW."resource_id", NEW."scheduling", NEW."valid_from", NEW."valid_to", NEW."zone_id"); RETURN NULL;',
                    hash="ec27f9c34a6d7be12ef28afcad864b9e64b83e62",
                    operation="UPDATE",
                    pgid="pgtrigger_changed_update_48f4b",
                    table="registry_registration",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="registration",
            trigger=pgtrigger.compiler.Trigger(
                name="deleted_delete",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func='INSERT INTO "registry_registrationevent" ("fuel", "id", "kind", "max_mw", "min_mw", "node_id", "participant_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pro_rata_group", "ramp_down", "ramp_up", "region", "resource_id", "scheduling", "valid_from", "valid_to", "zone_id") VALUES (OLD."fuel", OLD."id", OLD."kind", OLD."max_mw", OLD."min_mw", OLD."node_id", OLD."participant_id", _pgh_attach_context(), NOW(), \'deleted\', OLD."id", OLD."pro_rata_group", OLD."ramp_down", OLD."ramp_up", OLD."region", OLD."resource_id", OLD."scheduling", OLD."valid_from", OLD."valid_to", OLD."zone_id"); RETURN NULL;',
                    hash="2de7273a85a77a588f4fde599a7b00e8a7e3e224",
                    operation="DELETE",
                    pgid="pgtrigger_deleted_delete_afa03",
                    table="registry_registration",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="zoneevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="0f2dcb5359f97dc10ec23c6f3cae910dc7fca9d8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_append_only_ba204",
                    table="registry_zoneevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
