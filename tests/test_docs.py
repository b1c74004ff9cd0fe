"""The documentation hangs together."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links_of(page):
    """Return each link within the repository, as a path and an anchor."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page))
    return [((page.parent / path).resolve() if path else page.resolve(), anchor) for path, anchor in found]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [
        f"{page.name}: {path.name}#{anchor}"
        for page in (ROOT / "README.md", ROOT / "CHANGELOG.md", *PAGES)
        for path, anchor in links_of(page)
        if not path.exists() or (anchor and anchor not in anchors_of(path))
    ]
    assert broken == []


def test_the_contents_page_lists_every_page():
    listed = {path.name for path, _ in links_of(ROOT / "docs" / "README.md")}
    assert listed == {page.name for page in PAGES} - {"README.md"}


def test_every_path_that_a_page_names_exists():
    named = r"`((?:dispatch|office|settlement|tests|wesm)/[\w/.]*)`"
    paths = {path for page in PAGES for path in re.findall(named, prose_of(page))}
    assert "office/workflows/closing/issuing.py" in paths
    assert [path for path in paths if not ((ROOT / path).exists() or (ROOT / f"{path}.py").exists())] == []
