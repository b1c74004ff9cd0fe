from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0003_aliases"),
    ]

    operations = [
        migrations.AlterField(
            model_name="parameter",
            name="value",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AlterField(
            model_name="parameterevent",
            name="value",
            field=models.CharField(blank=True, max_length=200),
        ),
    ]
