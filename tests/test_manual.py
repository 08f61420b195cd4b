"""The manual's examples run, and the pages, files and commands that it names exist."""

import re
from contextlib import redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path

import pytest

from balga.app.cli import main
from balga.sim.files import experiment_file

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCE_FOLDERS = "app|benchmarks|docs|examples|packaging|render|resources|scripts|sim|tests"

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


def prose(page):
    """A page's text without its blocks of code."""
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)


def links(page):
    """The file and the anchor, or "", of each link or picture that is not on the web."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", prose(page)))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    titles = (re.sub(r"\]\(.*?\)", "", heading) for heading in headings)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def flags(text):
    return set(re.findall(r"(?<![\w-])(--[a-z][a-z-]*|-[a-z]\b)", text))


@cache
def help_text(*command):
    with redirect_stdout(StringIO()) as output:
        main([*command, "--help"])
    return output.getvalue()


@each_page
def test_links_and_pictures_lead_to_files(page):
    assert [path for path, _ in links(page) if not path.exists()] == []


@each_page
def test_anchors_lead_to_headings(page):
    assert [(path, to) for path, to in links(page) if to and to not in anchors(path)] == []


def test_the_readme_links_to_every_page():
    assert set(PAGES[1:]) - {path for path, _ in links(PAGES[0])} == set()


def test_every_picture_is_shown():
    shown = {path for page in PAGES for path, _ in links(page)}
    assert set((ROOT / "docs" / "pictures").iterdir()) - shown == set()


@each_page
def test_source_paths_exist(page):
    """A word in capitals, such as MODEL, stands for any name."""
    paths = re.findall(rf"[`\s]((?:{SOURCE_FOLDERS})/[\w./*-]*[\w/*])", page.read_text("utf-8"))
    patterns = {re.sub(r"[A-Z]{2,}", "*", path) for path in paths}
    assert [pattern for pattern in patterns if not any(ROOT.glob(pattern))] == []


@each_page
def test_commands_and_their_flags_exist(page, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")  # so that the help cuts no flag short
    uses = re.findall(r"(?:^|`)balga ([a-z]+)\b([^`\n]*)", page.read_text("utf-8"), re.M)
    for command, arguments in uses:
        assert f"Usage: balga {command}" in help_text(command)
        assert flags(arguments) - flags(help_text(command)) <= {"--plugin", "--help"}, command


@each_page
def test_no_page_speaks_of_commits_or_earlier_versions(page):
    commit_hash = r"\b(?=[0-9]*[a-f])(?=[a-f]*[0-9])[0-9a-f]{7,40}\b"
    earlier = r"\b(?:earlier|previous|older)\s+(?:Balga|version|release)"
    assert re.findall(f"{commit_hash}|{earlier}", page.read_text("utf-8")) == []


def test_the_experiment_in_the_manual_opens():
    assert experiment_file.loads(blocks("formats.md", "toml")[0]).events


def test_the_python_in_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(blocks("python.md", "python")[0], names)
    assert names["result"].measures["patches"] > 50 and len(names["table"]["seed"]) == 4
    assert len(names["bases"]) == 3000
