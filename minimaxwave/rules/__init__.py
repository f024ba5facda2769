"""Shrinkage rules for normal means. Pass one as `method`, or call it on its own."""

from .base import Rule
from .james_stein import BlockJS, JamesStein
from .thresholds import FalseDiscoveryRate, SureShrink, Threshold
from .zhou_hwang import ZhouHwang

__all__ = [
    "BlockJS",
    "FalseDiscoveryRate",
    "JamesStein",
    "Rule",
    "SureShrink",
    "Threshold",
    "ZhouHwang",
]
