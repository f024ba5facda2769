"""Holds the `r` extra at rpy2 3.5 when, and only when, the R on this machine needs that.

rpy2 3.6 calls R_getVar, which R gained in 4.5, and no dependency marker can ask for R's version.
"""

import re
import shutil
import subprocess
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def r_is_old() -> bool:
    if not (r := shutil.which("R")):
        return False
    banner = subprocess.run([r, "--version"], capture_output=True, text=True).stdout
    version = re.search(r"R version (\d+)\.(\d+)", banner)
    return version is not None and tuple(map(int, version.groups())) < (4, 5)


class OldRHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if r_is_old():
            build_data["dependencies"].append("rpy2<3.6; extra == 'r'")
