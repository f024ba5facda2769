"""Builds the documents into paper/_site: with Quarto if it is installed, else nbclient and Pandoc.

python paper/render.py [PAGE.qmd ...]
"""

import html
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import pypandoc
import yaml
from nbclient import NotebookClient
from traitlets.config import Config

HERE = Path(__file__).resolve().parent
CODE = re.compile(
    r"^```\{python\}\n(?P<block>.*?)^```$|`\{python\} (?P<inline>[^`]+)`", re.M | re.S
)
INLINE_MATH = re.compile(r'<math\s+display="inline".*?</math>', re.S)


def executed(source: str) -> str:
    """The document as plain Markdown, with each piece of code replaced by its output."""
    pieces = [
        match["block"] or f"print({match['inline']}, end='')" for match in CODE.finditer(source)
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, pieces)))
    with tempfile.TemporaryDirectory() as folder:
        local = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        config = Config({"KernelManager": local})
        NotebookClient(notebook, kernel_name="python3", config=config).execute(cwd=HERE)
    cells = iter(notebook.cells)
    return CODE.sub(lambda match: (block if match["block"] else inline)(next(cells)), source)


def inline(cell: Any) -> str:
    return re.sub(r"([\\*_<>@$\[\]])", r"\\\1", "".join(output.text for output in cell.outputs))


def block(cell: Any) -> str:
    options = yaml.safe_load("\n".join(re.findall(r"^#\| (.*)", cell.source, re.M))) or {}
    code = re.sub(r"^#\|.*\n", "", cell.source, flags=re.M)
    caption = options.get("fig-cap") or options.get("tbl-cap")
    body = "\n\n".join(shown(output, caption or "") for output in cell.outputs)
    if caption:
        body = f"::: {{#{options['label']}}}\n{body}\n\n{caption}\n:::"
    listing = f"```python\n{code}```"
    if options.get("code-fold", True):
        listing = f"<details><summary>Code</summary>\n\n{listing}\n\n</details>"
    return f"{listing}\n\n{body}\n"


def shown(output: Any, caption: str) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        picture = f"data:image/png;base64,{data['image/png'].strip()}"
        return f'`<img alt="{html.escape(caption)}" src="{picture}">`{{=html}}'
    return data.get("text/markdown") or f"```\n{data.get('text/plain') or output.text}\n```"


def entries(contents: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """The sidebar's pages and headings, in order."""
    for entry in contents:
        yield entry
        yield from entries(entry.get("contents", []))


def sidebar(name: str, website: dict[str, Any]) -> str:
    items = [f"<p>{html.escape(website['title'])}</p>"]
    for entry in entries(website["sidebar"]["contents"]):
        if "section" in entry:
            items.append(f"<strong>{html.escape(entry['section'])}</strong>")
        else:
            current = ' aria-current="page"' * (entry["href"] == name)
            target = Path(entry["href"]).with_suffix(".html")
            items.append(f'<a href="{target}"{current}>{html.escape(entry["text"])}</a>')
    return f'<nav class="sidebar">{" ".join(items)}</nav>'


def render(name: str, project: dict[str, Any]) -> None:
    target = HERE / project["project"]["output-dir"] / Path(name).with_suffix(".html")
    is_recent = pypandoc.ensure_pandoc_minimal_version(2, 19)
    embed = "--embed-resources" if is_recent else "--self-contained"
    arguments = [
        *("--standalone", embed, "--mathml", "--toc", "--fail-if-warnings"),
        f"--css={HERE / 'fallback' / 'style.css'}",
        f"--css={HERE / project['format']['html']['css']}",
        f"--lua-filter={HERE / 'fallback' / 'crossref.lua'}",
        *("--citeproc", f"--bibliography={HERE / project['bibliography']}"),
        *("--metadata=link-citations", "--metadata=lang:en"),
        f"--variable=include-before:{sidebar(name, project['website'])}",
    ]
    markdown = executed((HERE / name).read_text(encoding="utf-8"))
    page = pypandoc.convert_text(markdown, "html", "markdown", extra_args=arguments)
    # An older Pandoc lets every bracket stretch beyond the line.
    page = INLINE_MATH.sub(
        lambda math: math[0].replace('stretchy="true"', 'stretchy="false"'), page
    )
    target.parent.mkdir(exist_ok=True)
    target.write_text(page, encoding="utf-8")


def main() -> None:
    names = [Path(argument).name for argument in sys.argv[1:]]
    if quarto := shutil.which("quarto"):
        environment = {**os.environ, "QUARTO_PYTHON": sys.executable}
        for target in names or ["."]:
            subprocess.run([quarto, "render", target], cwd=HERE, env=environment, check=True)
        return
    project = yaml.safe_load((HERE / "_quarto.yml").read_text(encoding="utf-8"))
    listed = entries(project["website"]["sidebar"]["contents"])
    for name in names or [entry["href"] for entry in listed if "href" in entry]:
        start = time.perf_counter()
        render(name, project)
        print(f"{name}: {time.perf_counter() - start:.0f} s, without Quarto", flush=True)


if __name__ == "__main__":
    main()
