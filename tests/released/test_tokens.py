"""A token that a release made keeps working, and is no longer stored in clear."""

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from rest_framework.authtoken.models import Token

from tests.conftest import user_in


def test_a_released_token_is_hashed_and_still_works(db, client):
    key = Token.objects.create(user=user_in("Auditor")).key
    loader = MigrationExecutor(connection).loader
    before = loader.project_state([("signin", "0001_initial"), ("authtoken", "0004_alter_tokenproxy_options")])
    with connection.schema_editor() as editor:
        loader.get_migration("signin", "0002_tokens_and_role").apply(before, editor)
    assert client.get("/api/v1/runs", headers={"Authorization": f"Token {key}"}).status_code == 200
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f'SELECT count(*) FROM "{table}" stored WHERE strpos(stored::text, %s) > 0', [key])
            assert cursor.fetchone() == (0,), table
