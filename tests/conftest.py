import gc
import os

import pytest
from hypothesis import settings

pytest_plugins = ["tests.calc_session"]

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("XLBERCOP_THREADS", "1")  # the test processes fill the cores already
gc.set_threshold(50_000)  # or the collector walks every workbook that is kept, again and again

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """CI installs everything, so there a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Skipped in CI: {report.longrepr}"
    return report
