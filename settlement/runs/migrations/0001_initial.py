import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
from django.db import migrations, models

from wesm.database.migrating import CreateModels

MODELS = [
    migrations.CreateModel(
        name="LineItem",
        fields=[
            (
                "pk",
                models.CompositePrimaryKey(
                    "run",
                    "resource",
                    "participant",
                    "interval_end",
                    blank=True,
                    editable=False,
                    primary_key=True,
                    serialize=False,
                ),
            ),
            ("trading_day", models.DateField()),
            ("interval_end", models.DateTimeField()),
            ("resource", models.TextField()),
            ("participant", models.TextField()),
            ("flag", models.TextField()),
            ("price", models.DecimalField(decimal_places=4, max_digits=19)),
            ("mwh", models.DecimalField(decimal_places=9, max_digits=19)),
            ("gross", models.DecimalField(decimal_places=6, max_digits=19)),
            ("contracts", models.DecimalField(decimal_places=6, max_digits=19)),
            ("energy", models.DecimalField(decimal_places=6, max_digits=19)),
            ("nss_loss", models.DecimalField(decimal_places=6, max_digits=19)),
            ("nss_congestion", models.DecimalField(decimal_places=6, max_digits=19)),
            ("nss_pro_rata", models.DecimalField(decimal_places=6, max_digits=19)),
        ],
        options={
            "db_table": "line_items",
            "managed": False,
        },
    ),
    migrations.CreateModel(
        name="DayInputs",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("last_interval", models.IntegerField()),
            ("digest", models.CharField(max_length=64, unique=True)),
            ("code_version", models.CharField(max_length=100)),
            ("estimate_meters", models.BooleanField()),
            ("parameters", models.JSONField()),
            ("submissions", models.JSONField(help_text="For each kind of data, the submissions used, weakest first.")),
            ("notices", models.JSONField(help_text="Interventions, and the tables that price them.")),
            (
                "history",
                models.JSONField(help_text="The same for each earlier day that a price may depend on, by day number."),
            ),
            ("claims", models.JSONField(help_text="The approved claims whose last interval is here.")),
            (
                "registration",
                models.ForeignKey(
                    on_delete=django.db.models.deletion.PROTECT, related_name="+", to="registry.pinnedcopy"
                ),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="4aa54ef1cc95d641344c13ada1d363d0b927c8a0",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_362c4",
                        table="runs_dayinputs",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="78662b9519cce937d7e5e0a1d757a569e21dd187",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_a2a5f",
                        table="runs_dayinputs",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="Run",
        fields=[
            ("first_interval", models.IntegerField()),
            ("last_interval", models.IntegerField()),
            ("id", models.BigAutoField(primary_key=True, serialize=False, verbose_name="number")),
            (
                "status",
                models.CharField(
                    choices=[
                        ("running", "Running"),
                        ("finished", "Finished"),
                        ("failed", "Failed"),
                        ("cancelled", "Cancelled"),
                    ],
                    default="running",
                    max_length=10,
                ),
            ),
            ("started_by", models.TextField()),
            ("started_at", models.DateTimeField()),
            ("ended_at", models.DateTimeField(null=True)),
            ("failure", models.TextField(blank=True)),
            (
                "attended",
                models.BooleanField(default=False, help_text="A command waits for it, and it fails if that dies."),
            ),
            ("days", models.ManyToManyField(related_name="runs", through="runs.RunDay", to="runs.dayinputs")),
        ],
        options={
            "verbose_name": "settlement run",
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        condition="WHEN (OLD.\"status\" = 'finished')",
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="dc9614f7726bd3662ea7a504a838be1554739eee",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_7b0d1",
                        table="runs_run",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="9c6643a74f68ec5e84ada6c1c9115c375b7e0970",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_4aa0f",
                        table="runs_run",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="SettledDay",
        fields=[
            (
                "inputs",
                models.OneToOneField(
                    on_delete=django.db.models.deletion.PROTECT,
                    primary_key=True,
                    related_name="settled",
                    serialize=False,
                    to="runs.dayinputs",
                ),
            ),
            ("estimated_values", models.IntegerField()),
            ("provisional_prices", models.IntegerField()),
            ("warnings", models.JSONField()),
            (
                "short_history",
                models.JSONField(help_text="The spans with too few earlier prices for the rolling average."),
            ),
            ("claims", models.JSONField(help_text="Each claim's award, and the charges that it makes.")),
            ("reasons", models.JSONField(help_text="The surplus by its causes.")),
            (
                "generation",
                models.JSONField(default=list, help_text="Each interval's sums, for later days' rolling average."),
            ),
            (
                "generation_key",
                models.CharField(db_index=True, help_text="The digest of the inputs of those.", max_length=64),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="0a4ad5c4238ad861549c9c7c657b3d6fb85c5032",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_0b588",
                        table="runs_settledday",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="aaed1bb53b1019b145a90aa1f3c10cd6a70bd857",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_7d4da",
                        table="runs_settledday",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="RunDay",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            (
                "inputs",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.dayinputs"),
            ),
            ("run", models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.run")),
        ],
        options={
            "constraints": [models.UniqueConstraint(fields=("run", "inputs"), name="a_day_once_a_run")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="3c0dea2df229122a68d21290f064e312e7940082",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_1c8dd",
                        table="runs_runday",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="70b70ff6d7998e139646f4ebba06b73560fed11c",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_2e230",
                        table="runs_runday",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="closed",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="IF (SELECT status = 'finished' FROM runs_run WHERE id = NEW.run_id) THEN RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP; END IF; RETURN NEW;",
                        hash="605796d8581f40809f4566ae30fd1a4b7bcfe005",
                        operation="INSERT",
                        pgid="pgtrigger_closed_51191",
                        table="runs_runday",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="SurplusSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("settlement_region", models.CharField(max_length=20)),
            ("total", models.BinaryField()),
            ("loss", models.BinaryField()),
            ("congestion", models.BinaryField()),
            ("pro_rata", models.BinaryField()),
            ("unallocated", models.BinaryField()),
            ("loss_average", models.BinaryField()),
            ("congestion_average", models.BinaryField()),
            ("loss_weight", models.BinaryField()),
            ("congestion_weight", models.BinaryField()),
            ("withdrawal", models.BinaryField()),
            (
                "day",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="runs.settledday",
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="13aeed47587139d0ab88e1e72d6edfa3199eb168",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_87e3d",
                        table="runs_surplusseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="e46c05d3b5f9c03fa3ef1b89600576315fd42bc5",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_066cb",
                        table="runs_surplusseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="PriceStepSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("group", models.TextField()),
            ("basis", models.BinaryField()),
            ("before_ceiling", models.BinaryField()),
            ("adjustment", models.BinaryField()),
            ("before_zone", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="runs.settledday",
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="b66e2075ec425559acf9bba02a6e10a4864c8d32",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_ba3d9",
                        table="runs_pricestepseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="5a4ef6db74dc680e8526c3abccbbba96067716d4",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_b15c9",
                        table="runs_pricestepseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="PriceFigureSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("group", models.TextField()),
            ("imported", models.BinaryField()),
            ("mean", models.BinaryField()),
            ("deviation", models.BinaryField()),
            ("substituted", models.BinaryField()),
            ("rolling_average", models.BinaryField()),
            ("uncapped_average", models.BinaryField()),
            ("uniform_value", models.BinaryField()),
            ("uniform_average", models.BinaryField()),
            ("uniform_load", models.BinaryField()),
            ("area_value", models.BinaryField()),
            ("area_average", models.BinaryField()),
            ("area_load", models.BinaryField()),
            ("outside_average", models.BinaryField()),
            ("outside_load", models.BinaryField()),
            ("spot_value", models.BinaryField()),
            ("spot_load", models.BinaryField()),
            (
                "day",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="runs.settledday",
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="db4e0a45c6d5e2e3ef50bd7a2c9f6284ee168e17",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_79dfe",
                        table="runs_pricefigureseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="9d3b310125d567a15f32e915c8b96c90814621c8",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_b479a",
                        table="runs_pricefigureseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="LineSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("price", models.BinaryField()),
            ("loss", models.BinaryField()),
            ("congestion", models.BinaryField()),
            ("flag", models.BinaryField()),
            ("price_change", models.BinaryField()),
            ("schedule", models.BinaryField()),
            ("metered", models.BinaryField()),
            ("gross", models.BinaryField()),
            ("contracts", models.BinaryField()),
            ("loss_part", models.BinaryField()),
            ("congestion_part", models.BinaryField()),
            ("spot_loss_term", models.BinaryField()),
            ("spot_congestion_term", models.BinaryField()),
            ("nss_loss", models.BinaryField()),
            ("nss_congestion", models.BinaryField()),
            ("nss_pro_rata", models.BinaryField()),
            ("market_fee", models.BinaryField()),
            (
                "participant",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.participant",
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="runs.settledday",
                ),
            ),
        ],
        options={
            "abstract": False,
            "indexes": [models.Index(fields=["participant", "day"], name="lines_by_participant")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="c5e6e217c72fcfe411833b8bb64f8b4775cf8d2a",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_06f1f",
                        table="runs_lineseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="8f0b223ca6db2155a50fb3c1bff2d7a8dabe9cda",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_6565c",
                        table="runs_lineseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="HourlyLineSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("price", models.BinaryField()),
            ("ex_post_price", models.BinaryField()),
            ("loss", models.BinaryField()),
            ("congestion", models.BinaryField()),
            ("flag", models.BinaryField()),
            ("price_change", models.BinaryField()),
            ("schedule", models.BinaryField()),
            ("metered", models.BinaryField()),
            ("contracted", models.BinaryField()),
            ("traded", models.BinaryField()),
            ("imbalance", models.BinaryField()),
            ("delivered", models.BinaryField()),
            ("ex_ante", models.BinaryField()),
            ("ex_post", models.BinaryField()),
            ("regulation_payment", models.BinaryField()),
            ("regulation_recovery", models.BinaryField()),
            ("contingency_payment", models.BinaryField()),
            ("contingency_recovery", models.BinaryField()),
            ("reserve_energy", models.BinaryField()),
            ("line_rental", models.BinaryField()),
            ("transmission_right", models.BinaryField()),
            ("nss_pro_rata", models.BinaryField()),
            ("market_fee", models.BinaryField()),
            (
                "participant",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.participant",
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="runs.settledday",
                ),
            ),
        ],
        options={
            "abstract": False,
            "indexes": [models.Index(fields=["participant", "day"], name="hourly_lines_by_participant")],
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="2c644e009726984bf5269b661849fba02d46a681",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_df024",
                        table="runs_hourlylineseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="8aecba872e29be2b7cb497982ff46022b059558a",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_a0a9b",
                        table="runs_hourlylineseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="EarlierWeekSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("weeks", models.CharField(max_length=1)),
            ("price", models.BinaryField()),
            ("flag", models.BinaryField()),
            ("weight", models.BinaryField()),
            (
                "resource",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="runs.settledday",
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="7498a9bd93e2ee3a985070f6ca91983afc450106",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_f230c",
                        table="runs_earlierweekseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="89d891efe4ccb0c2470eb2bec3c52d292915f350",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_1e39f",
                        table="runs_earlierweekseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="DayTotal",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("injection", models.DecimalField(decimal_places=9, max_digits=30)),
            ("withdrawal", models.DecimalField(decimal_places=9, max_digits=30)),
            ("gross", models.DecimalField(decimal_places=6, max_digits=30)),
            ("contracts", models.DecimalField(decimal_places=6, max_digits=30)),
            ("nss_loss", models.DecimalField(decimal_places=6, max_digits=30)),
            ("nss_congestion", models.DecimalField(decimal_places=6, max_digits=30)),
            ("nss_pro_rata", models.DecimalField(decimal_places=6, max_digits=30)),
            ("market_fee", models.DecimalField(decimal_places=6, max_digits=30)),
            ("ex_ante", models.DecimalField(decimal_places=6, max_digits=30)),
            ("ex_post", models.DecimalField(decimal_places=6, max_digits=30)),
            ("regulation_payment", models.DecimalField(decimal_places=6, max_digits=30)),
            ("regulation_recovery", models.DecimalField(decimal_places=6, max_digits=30)),
            ("contingency_payment", models.DecimalField(decimal_places=6, max_digits=30)),
            ("contingency_recovery", models.DecimalField(decimal_places=6, max_digits=30)),
            ("reserve_energy", models.DecimalField(decimal_places=6, max_digits=30)),
            ("line_rental", models.DecimalField(decimal_places=6, max_digits=30)),
            ("transmission_right", models.DecimalField(decimal_places=6, max_digits=30)),
            ("loss_paid", models.DecimalField(decimal_places=6, max_digits=30)),
            ("congestion_paid", models.DecimalField(decimal_places=6, max_digits=30)),
            (
                "participant",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.participant",
                ),
            ),
            (
                "resource",
                models.ForeignKey(
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="runs.settledday"),
            ),
        ],
        options={
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="7f69485b04e51385b95a9f1cad29a9ba8eacb400",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_251d3",
                        table="runs_daytotal",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="bebe385ca1af54d3c0149c2dba2c9c52a4dd73f0",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_9cf8a",
                        table="runs_daytotal",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
    migrations.CreateModel(
        name="ContractSeries",
        fields=[
            ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
            ("first_interval", models.IntegerField()),
            ("length", models.SmallIntegerField()),
            ("quantity", models.BinaryField()),
            ("value", models.BinaryField()),
            ("buyer_difference", models.BinaryField()),
            ("seller_loss_term", models.BinaryField()),
            ("seller_congestion_term", models.BinaryField()),
            ("buyer_loss_term", models.BinaryField()),
            ("buyer_congestion_term", models.BinaryField()),
            (
                "buyer",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "reference",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "seller",
                models.ForeignKey(
                    db_constraint=False,
                    db_index=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="registry.resource",
                ),
            ),
            (
                "day",
                models.ForeignKey(
                    db_constraint=False,
                    on_delete=django.db.models.deletion.PROTECT,
                    related_name="+",
                    to="runs.settledday",
                ),
            ),
        ],
        options={
            "abstract": False,
            "triggers": [
                pgtrigger.compiler.Trigger(
                    name="permanent",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="055e01046aff6b157ba9f4d163db3fd27a232df7",
                        operation="UPDATE OR DELETE",
                        pgid="pgtrigger_permanent_d74a1",
                        table="runs_contractseries",
                        when="BEFORE",
                    ),
                ),
                pgtrigger.compiler.Trigger(
                    name="never_emptied",
                    sql=pgtrigger.compiler.UpsertTriggerSql(
                        func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                        hash="ae83739affeed4b153b384f9108e590c24943bb1",
                        level="STATEMENT",
                        operation="TRUNCATE",
                        pgid="pgtrigger_never_emptied_18ec9",
                        table="runs_contractseries",
                        when="BEFORE",
                    ),
                ),
            ],
        },
    ),
]


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("registry", "0001_initial"),
    ]

    operations = [CreateModels(MODELS)]
