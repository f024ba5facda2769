import os

import pytest

from .r_session import why_r_is_unusable


def pytest_runtest_setup(item):
    if item.get_closest_marker("r") and (reason := why_r_is_unusable()):
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(reason, pytrace=False)
        pytest.skip(reason)
