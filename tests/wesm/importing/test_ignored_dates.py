def test_an_ignored_date_column_is_a_warning(wesm):
    summary = wesm.load(nodes="node,region,Effective Date,remarks\nA,LUZON,2026-07-01,New\n")
    (line,) = [line for line in summary.splitlines() if "Effective Date" in line]
    assert "warning" in line.lower()
    assert 'ignored, as unknown: "remarks"' in summary
