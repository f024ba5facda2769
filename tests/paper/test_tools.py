import json
import shutil
import subprocess
from pathlib import Path

import pytest

from paper.tools import links, manual, quarto


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("html", "fault"),
    [
        ('<a href="../index.html#é">a</a><a href="../#%C3%A9">b</a><a href="#">c</a>', None),
        ('<a href="https://example.org/x">a</a><a href="../paper.pdf#page=2">b</a>', None),
        ("<strong>Why?</strong>", None),
        ('<a href="gone.html">a</a>', "gone.html"),
        ('<a href="../index.html#gone">a</a>', "../index.html#gone"),
        ('<a href="#é">a</a>', "#é"),
        ('<img src="gone.png">', "gone.png"),
        ('<a href="../raw.md">a</a>', "../raw.md"),
        ('<a href="../../outside.html">a</a>', "../../outside.html"),
        ("<strong>?@thm-gone</strong>", "?@thm-gone"),
        ("<strong>gone1999?</strong>", "gone1999?"),
        ('<span class="quarto-unresolved-ref">thm-gone</span>', "a reference to another page"),
    ],
)
def test_broken_links_are_found(tmp_path, html, fault):
    write(tmp_path, {"outside.html": "", "site/raw.md": "", "site/paper.pdf": ""})
    write(tmp_path / "site", {"index.html": '<h2 id="é">é</h2>', "manual/page.html": html})
    found = [each.split(": ")[1] for each in links.broken(tmp_path / "site")]
    assert found == ([fault] if fault else [])


def test_an_empty_site_does_not_pass(tmp_path):
    assert list(links.broken(tmp_path)) == [f"{tmp_path.resolve()} has no pages"]


def test_every_page_of_the_manual_is_gathered_in_the_readmes_order(tmp_path):
    readme = "See [b](docs/b.md).\n| [C](docs/c.md), [B](docs/b.md) | |\n"
    write(tmp_path, {"README.md": readme, "paper/manual/deleted.md": ""})
    write(tmp_path / "docs", {"a.md": "# A\n[proof](../paper/mixture.qmd)", "pictures/a.png": ""})
    write(tmp_path / "docs", {"b.md": "# B\n", "c.md": "# C\n"})
    manual.gather(tmp_path)
    folder = tmp_path / "paper" / "manual"
    (part,) = json.loads((folder / "_chapters.yml").read_text())["book"]["chapters"]
    assert part["chapters"] == ["manual/c.md", "manual/b.md", "manual/a.md"]
    assert (folder / "a.md").read_text() == "# A {.unnumbered}\n[proof](../mixture.qmd)"
    assert (folder / "pictures" / "a.png").exists()
    assert not (folder / "deleted.md").exists()


def test_the_measured_pages_follow_their_index(tmp_path):
    write(tmp_path, {"README.md": "", "docs/pictures/a.png": ""})
    pages = {"index.md": "# I\n| [B](b.md) |", "a.md": "# A\n[x](../../paper/x.qmd)", "b.md": "# B"}
    write(tmp_path / "docs" / "measured", pages)
    manual.gather(tmp_path)
    folder = tmp_path / "paper" / "manual"
    _, part = json.loads((folder / "_chapters.yml").read_text())["book"]["chapters"]
    assert part["chapters"] == [f"manual/measured/{name}.md" for name in ("index", "b", "a")]
    assert (folder / "measured" / "a.md").read_text().endswith("[x](../../x.qmd)")


def test_the_reference_has_the_docstrings_with_their_lists():
    pytest.importorskip("quartodoc")
    from paper.tools import reference

    page = reference.expanded("# R\n\nSee `help`.\n\n- `rules.ZhouHwang`,\n  `Fit`\n\nEnd")
    assert page.startswith("# R\n\nSee `help`.\n\n### ZhouHwang {#minimaxwave.rules.ZhouHwang}")
    assert '\n    - "bayes": ' in page
    assert "#### Fit.band {#minimaxwave.Fit.band}" in page
    assert "_notes" not in page
    assert page.endswith("\n\nEnd")


def test_a_link_to_the_manuscripts_source_goes_to_its_pdf():
    chapter = manual.as_chapter("# A\n[ours](../paper/manuscript/minimaxwave.qmd)")
    assert chapter.endswith("[ours](../manuscript/minimaxwave.pdf)")


@pytest.fixture
def machine(monkeypatch):
    """Pretends that only some programs exist, and returns the list of commands that were run."""

    def having(*programs, status=0):
        ran = []

        def run(command):
            ran.append(command)
            write(Path(command[command.index("-p") + 1]), {"history": ""})
            return subprocess.CompletedProcess(command, status)

        monkeypatch.setattr(shutil, "which", lambda name: name if name in programs else None)
        monkeypatch.setattr(subprocess, "run", run)
        return ran

    return having


def test_a_quarto_on_the_path_is_used(machine, tmp_path):
    ran = machine("quarto", "conda")
    assert (quarto.command(tmp_path), ran) == (["quarto"], [])


@pytest.mark.parametrize("installer", quarto.INSTALLERS)
def test_quarto_is_installed_once(machine, tmp_path, installer):
    ran = machine(installer)
    for _ in range(2):
        command = quarto.command(tmp_path)
        assert [command[0], *command[-2:]] == [installer, str(tmp_path), "quarto"]
    assert [each[:2] for each in ran] == [[installer, "create"]]


def test_a_failed_install_is_tried_again(machine, tmp_path):
    ran = machine("mamba", status=1)
    for _ in range(2):
        with pytest.raises(SystemExit, match="mamba could not install Quarto"):
            quarto.command(tmp_path)
    assert len(ran) == 2


def test_without_an_installer_it_says_where_to_get_quarto(machine, tmp_path):
    machine()
    with pytest.raises(SystemExit, match=r"quarto\.org"):
        quarto.command(tmp_path)
