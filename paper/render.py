"""Builds the manuscript and the site into paper/_site, and checks the site's links.

python paper/render.py                   everything
python paper/render.py PAGE ...          some of it: mixture.qmd, manual/noise.md or manuscript
python paper/render.py --use-freezer     options go to Quarto; this one reuses computed results
"""

import os
import subprocess
import sys
from pathlib import Path

from tools import links, manual, quarto

HERE = Path(__file__).resolve().parent


def main(arguments: list[str]) -> None:
    options = [each for each in arguments if each.startswith("-")]
    parts = [each.removeprefix("paper/") for each in arguments if each not in options]
    command = quarto.command()
    manual.gather(HERE.parent)
    for part in parts or ["manuscript", "."]:
        environment = {**os.environ, "QUARTO_PYTHON": sys.executable}
        done = subprocess.run([*command, "render", part, *options], cwd=HERE, env=environment)
        if done.returncode:
            sys.exit(done.returncode)
    if not parts:
        if broken := list(links.broken(HERE / "_site")):
            sys.exit("These links lead nowhere:\n" + "\n".join(broken))
        print("No link is broken. To read the site, with its search:")
        print(f"  python -m http.server --bind localhost --directory {HERE / '_site'}")


if __name__ == "__main__":
    main(sys.argv[1:])
