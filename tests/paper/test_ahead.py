from threading import Event

import pytest

from paper.tools import ahead


@pytest.fixture
def paper(tmp_path):
    folder = tmp_path / "paper"
    for name in "manuscript", "stored", "support", "theorems":
        (folder / name).mkdir(parents=True)
    for name in "a.qmd", "b.qmd", "c.qmd", "references.bib":
        (folder / name).touch()
    (folder / "_quarto.yml").write_text("{format: {html: {}}, execute: {}, lang: en}")
    (folder / "_theory.yml").write_text("book: {chapters: [{chapters: [a.qmd, b.qmd, c.qmd]}, z]}")
    return folder


def quarto_that_notes(rendered, failing=None):
    def quarto(part, folder):
        if part == failing:
            raise SystemExit(part)
        rendered.append(part)
        if part == "manuscript":
            (folder / ahead.PDF).touch()
        else:
            (folder / ahead.FREEZER / part.removesuffix(".qmd")).mkdir(parents=True)

    return quarto


def frozen(paper):
    return sorted(each.name for each in (paper / ahead.FREEZER).glob("*"))


def test_pages_are_executed_from_the_last_until_the_site_is_met(paper):
    (paper / ahead.FREEZER / "a").mkdir(parents=True)
    ahead.render(paper, quarto_that_notes(rendered := []), Event())
    assert rendered == ["manuscript", "c.qmd", "b.qmd"]
    assert frozen(paper) == ["a", "b", "c"]
    assert (paper / ahead.PDF).exists()


def test_no_page_is_begun_once_the_site_has_ended(paper):
    (ended := Event()).set()
    ahead.render(paper, quarto_that_notes(rendered := []), ended)
    assert rendered == ["manuscript"]


def test_a_page_that_fails_leaves_no_result_and_no_copy(paper):
    with pytest.raises(SystemExit):
        ahead.render(paper, quarto_that_notes([], failing="b.qmd"), Event())
    assert frozen(paper) == ["c"]
    assert list(paper.parent.iterdir()) == [paper]
