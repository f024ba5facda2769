"""Draws the pictures of noise.md, by running that page's examples."""

import os
import re
from pathlib import Path

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    page = (HERE / "noise.md").read_text(encoding="utf-8")
    os.chdir(HERE / "pictures")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)))
