from wesm.database import backups


def test_rows_that_look_like_commands_pass_untouched():
    rows = [
        b"COPY public.notes (text) FROM stdin;\n",
        b"CREATE EXTENSION x;\n",
        backups.TRANSACTION_TIMEOUT_SETTING,
        b"\\.\n",
    ]
    assert list(backups._portable_script(iter([backups.TRANSACTION_TIMEOUT_SETTING, *rows]), [])) == rows


def test_an_older_psql_gets_no_restrict():
    script = [b"\\restrict key\n", b"SELECT 1;\n", b"\\unrestrict key\n"]
    assert list(backups._without_restrict(script)) == [b"SELECT 1;\n"]
