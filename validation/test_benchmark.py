"""The benchmark's own arithmetic is right, and its pages and the README are in step with it."""

import json
import re

import numpy as np
import pytest

from validation.benchmark import headlines, pages, peers, real_noise, recordings, settings, tables
from validation.benchmark.__main__ import parts

PAGES = sorted(pages.FOLDER.glob("*.md"))


def test_the_readme_has_the_figures_of_the_pages():
    stale = "run `python -m validation.benchmark.headlines`"
    assert headlines.README.read_text(encoding="utf-8") == headlines.updated(), stale


def test_every_part_has_a_page_that_the_index_lists():
    index = (pages.FOLDER / "index.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| \[(.+?)\]\((.+?)\.md\)", index, re.M))
    assert listed == {part.title: name for name, part in parts().items()}
    assert {page.stem for page in PAGES} == {"index", *parts()}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_a_table_is_read_back_as_it_was_shown(tmp_path, monkeypatch):
    def printing():
        tables.show("First", ["", "a"], [["row", 1]])
        tables.show("Second", ["", "a", "b", "c"], [["row", 0.012345, None, 12345.0]], "Method.")

    monkeypatch.setattr(pages, "FOLDER", tmp_path)
    pages.record(printing, tmp_path / "page.md")
    assert pages.table("page", "Second") == {"row": {"a": "0.0123", "b": "", "c": "12,300"}}


def test_a_run_that_left_something_out_keeps_the_page(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("whole")
    pages.record(lambda: tables.left_out("a file is absent."), page)
    assert page.read_text() == "whole"


def test_a_loss_names_the_best_rival(capsys):
    theirs = {"near": np.array([2, 0.9]), "best": np.array([np.nan, 0.75])}
    tables.where_we_lose(["won", "lost"], np.ones(2), theirs)
    assert capsys.readouterr().out.strip() == "**Where we lose.** lost (best has 25% less error)."


def test_every_suite_has_settings_from_the_grids():
    found = json.loads(peers.SETTINGS.read_text(encoding="utf-8"))
    assert set(found) == {"standard", "broad", "sounds", "photographs", "colour", *real_noise.KINDS}
    grids = json.loads(json.dumps(settings.GRIDS))
    for name, options in (each for chosen in found.values() for each in chosen.items()):
        assert set(options) == set(grids[name])
        assert all(options[key] in grids[name][key] for key in set(options) - {"shifts"})


def test_blockwise_stein_shrinks_each_block_by_its_own_energy():
    z = np.array([2.0, 2, 2, 2, 0.5, 0.5, 0.5, 0.5])
    assert peers.BlockwiseStein(4).shrink(z) == pytest.approx([1.75] * 4 + [0] * 4)


@pytest.mark.parametrize("kept", [0, 0.5, 1])
def test_the_other_scans_stand_for_the_truth(kept):
    """A denoiser that keeps a share of the noise has the square of it for its risk."""
    t = np.arange(8000)
    truths = 30 * np.sin(t / 50) + np.outer(20 * 0.8 ** np.arange(8), np.cos(t / 7))  # it bleaches
    scans, each = np.random.default_rng(0).normal(truths), iter(truths)
    errors = recordings.against_the_others(scans, lambda y: kept * y + (1 - kept) * next(each))
    assert errors.mean() == pytest.approx(kept**2, abs=0.02)
