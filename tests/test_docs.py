import doctest
import re
import shlex
import shutil

import pytest

from robustca import datasets
from robustca.cli import main
from support import ROOT

TUTORIALS = sorted(ROOT.glob("docs/tutorials/*.md"))
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md")), *TUTORIALS]
COMMANDS = [
    line
    for page in PAGES
    for line in re.findall(r"^robustca (.* table\.csv.*)", page.read_text("utf-8"), re.M)
]


def pictures_shown(page):
    return set(re.findall(r"!\[[^]]*\]\(([^)]*)\)", page.read_text("utf-8")))


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(datasets.path("guttman_bell"), "table.csv")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_the_examples_print_what_they_show(page, tmp_path):
    text = page.read_text("utf-8").replace("```", "\n")
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(examples).failed == 0

    # A page's commands may read a file that its examples wrote.
    for command, name in re.findall(r"^robustca (\w+ (\S+).*)", text, re.M):
        if name != "table.csv" and (tmp_path / name).exists():
            assert main(shlex.split(command, comments=True)) == 0
    if page in TUTORIALS:
        assert pictures_shown(page) == {path.name for path in tmp_path.glob("*.png")}


def test_the_tutorials_keep_only_small_pictures_that_they_show():
    kept = list(ROOT.glob("docs/tutorials/*.png"))
    assert {path.name for path in kept} == set().union(*map(pictures_shown, TUTORIALS))
    assert all(path.stat().st_size < 80_000 for path in kept)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_commands_run(command):
    assert main(shlex.split(command, comments=True)) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / (name or page.name)
        assert target.exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in target.read_text("utf-8").lower()
