"""Copies the manual into the site's project, as Quarto reads nothing outside it.

render.py runs this first. The copies are never committed or edited.
"""

import json
import re
import shutil
from pathlib import Path

# The manual is GitHub's Markdown, in which $, @, ^, ~, quotes and "(10)" are plain text.
READER = (
    "markdown+gfm_auto_identifiers+lists_without_preceding_blankline"
    "-citations-tex_math_dollars-subscript-superscript-implicit_figures-smart-fancy_lists"
)


def in_order(folder: Path, listed: list[str]) -> list[Path]:
    """A folder's pages, in the order of these names. Any that they lack come last."""
    return sorted(sorted(folder.glob("*.md")), key=lambda a: [*listed, a.name].index(a.name))


def in_tables(page: Path, prefix: str = "") -> list[str]:
    """The pages that this one's tables link to."""
    rows = re.findall(r"^\|.*", page.read_text(encoding="utf-8"), re.M)
    return re.findall(rf"\]\({prefix}([\w-]+\.md)\)", "".join(rows))


def parts(root: Path) -> dict[str, list[Path]]:
    docs, measured = root / "docs", root / "docs" / "measured"
    found = {"The manual": in_order(docs, in_tables(root / "README.md", "docs/"))}
    if (index := measured / "index.md").exists():
        found["Accuracy and speed"] = in_order(measured, [index.name, *in_tables(index)])
    return found


def as_chapter(text: str) -> str:
    title, _, body = text.partition("\n")
    body = re.sub(r"(\]\([./]+paper/manuscript/\w+)\.qmd", r"\1.pdf", body)
    body = re.sub(r"(\]\([./]+)paper/", r"\1", body)
    body = body.replace("```console", "```bash")  # Quarto would leave it unstyled
    body = body.replace(" ± ", "&nbsp;±&nbsp;")  # or a table's cell breaks there
    return f"{title} {{.unnumbered}}\n{body}"


def copy(page: Path, target: Path) -> None:
    text = page.read_text(encoding="utf-8")
    if page.name == "api.md":
        from .reference import expanded  # only this page needs quartodoc

        text = expanded(text)
    target.parent.mkdir(exist_ok=True)
    target.write_text(as_chapter(text), encoding="utf-8")


def gather(root: Path) -> None:
    folder = root / "paper" / "manual"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(root / "docs" / "pictures", folder / "pictures")
    chapters = []
    for part, pages in parts(root).items():
        names = [page.relative_to(root / "docs").as_posix() for page in pages]
        for page, name in zip(pages, names, strict=True):
            copy(page, folder / name)
        chapters.append({"part": part, "chapters": [f"manual/{name}" for name in names]})
    settings = {
        "_chapters.yml": {"book": {"chapters": chapters}},
        "_metadata.yml": {"from": READER},
    }
    for name, values in settings.items():
        (folder / name).write_text(json.dumps(values), encoding="utf-8")  # JSON is YAML
