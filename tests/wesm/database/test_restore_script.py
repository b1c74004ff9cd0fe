from wesm.database import backups


def test_rows_that_look_like_commands_pass_untouched():
    rows = [b"COPY public.notes (text) FROM stdin;\n", b"CREATE EXTENSION x;\n", backups.NEWER_SETTING, b"\\.\n"]
    assert list(backups._for_any_server(iter([backups.NEWER_SETTING, *rows]), [])) == rows


def test_an_older_psql_gets_no_restrict():
    script = [b"\\restrict key\n", b"SELECT 1;\n", b"\\unrestrict key\n"]
    assert list(backups._unrestricted(script)) == [b"SELECT 1;\n"]
