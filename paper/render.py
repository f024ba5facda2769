"""Builds the manuscript and the site into paper/_site, and checks the site's links.

python paper/render.py                   everything, on two cores
python paper/render.py PAGE ...          some of it: mixture.qmd, manual/noise.md or manuscript
python paper/render.py --use-freezer     options go to Quarto; this one reuses computed results
"""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from threading import Event

from tools import ahead, links, manual, quarto

HERE = Path(__file__).resolve().parent
SITE = HERE / "_site"
# The pages' matrices are small, so threads would only take each other's cores.
ENVIRONMENT = {"OMP_NUM_THREADS": "1", **os.environ, "QUARTO_PYTHON": sys.executable}


def render(command: list[str], options: list[str], part: str, folder: Path) -> None:
    if status := subprocess.call([*command, "render", part, *options], cwd=folder, env=ENVIRONMENT):
        sys.exit(status)


def render_aside(command: list[str], part: str, folder: Path) -> None:
    """It prints only if it fails, so that its lines do not mix with the site's."""
    options = {"cwd": folder, "env": ENVIRONMENT, "capture_output": True, "text": True}
    if (done := subprocess.run([*command, "render", part], **options)).returncode:
        sys.exit(f"{done.stdout}{done.stderr}\n{part} could not be rendered.")


def everything(command: list[str], options: list[str]) -> None:
    if "--use-freezer" not in options:
        shutil.rmtree(HERE / ahead.FREEZER, ignore_errors=True)
    site_has_ended = Event()
    with ThreadPoolExecutor(1) as pool:
        aside = pool.submit(ahead.render, HERE, partial(render_aside, command), site_has_ended)
        try:
            render(command, [*options, "--use-freezer"], ".", HERE)
        finally:
            site_has_ended.set()
        aside.result()
    (SITE / ahead.PDF).parent.mkdir(exist_ok=True)
    shutil.copy(HERE / ahead.PDF, SITE / ahead.PDF)
    if broken := list(links.broken(SITE)):
        sys.exit("These links lead nowhere:\n" + "\n".join(broken))
    print("No link is broken. To read the site, with its search:")
    print(f"  python -m http.server --bind localhost --directory {SITE}")


def main(arguments: list[str]) -> None:
    options = [each for each in arguments if each.startswith("-")]
    parts = [each.removeprefix("paper/") for each in arguments if each not in options]
    command = quarto.command()
    manual.gather(HERE.parent)
    for part in parts:
        render(command, options, part, HERE)
    if not parts:
        everything(command, options)


if __name__ == "__main__":
    main(sys.argv[1:])
