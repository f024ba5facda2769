"""Work for a second core: the manuscript, and the theory's pages before the site reaches them.

Quarto renders a book's pages in turn, and cannot run twice in one project. So a copy of the project
executes pages from the last one back, and moves each result into the site's freezer. The site
executes any page that it does not find there, so each is checked wherever the two meet. Outside a
book a page's title loses its label, so pages refer to one another by links, and not by `@sec-`.
"""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from threading import Event

import yaml

FREEZER = Path(".quarto", "_freeze")
PDF = Path("manuscript", "minimaxwave.pdf")


def render(paper: Path, quarto: Callable[[str, Path], None], site_has_ended: Event) -> None:
    """`quarto` renders one part of the project in a folder, or raises."""
    # Beside the original, so that paths out of it still lead to the same files.
    with tempfile.TemporaryDirectory(prefix="paper-", dir=paper.parent) as folder:
        copy = Path(folder)
        for name in "manuscript", "stored", "support", "theorems":
            shutil.copytree(paper / name, copy / name, ignore=shutil.ignore_patterns(".quarto"))
        shutil.copy(paper / "references.bib", copy)
        quarto("manuscript", copy)
        (copy / PDF).replace(paper / PDF)

        site = _read(paper / "_quarto.yml")
        html = site["format"]["html"] | {"theme": "none", "css": []}
        settings = {"project": {"type": "default"}, "format": {"html": html}}
        settings |= {"execute": site["execute"], "lang": site["lang"]}
        (copy / "_quarto.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
        for page in reversed(_pages(paper)):
            result = FREEZER / Path(page).stem
            if site_has_ended.is_set() or (paper / result).exists():
                return
            shutil.copy(paper / page, copy)
            quarto(page, copy)
            (paper / FREEZER).mkdir(parents=True, exist_ok=True)
            if not (paper / result).exists():
                (copy / result).rename(paper / result)  # all at once, as the site may be looking


def _read(path: Path) -> dict:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _pages(paper: Path) -> list[str]:
    parts = _read(paper / "_theory.yml")["book"]["chapters"]
    return [page for part in parts if isinstance(part, dict) for page in part["chapters"]]
