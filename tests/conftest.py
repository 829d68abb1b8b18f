import functools
import gc
import os

# The matrices are small, so further threads only spin, in each of pytest's workers and in the programs that they start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Nor should glibc hand the memory of each large array back to the system, only to ask for it again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**28))
# Thousands of tests and whole workbooks stay in memory, and the collector would go through them all too often.
gc.set_threshold(500_000, 20, 20)

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

ON_WHAT_IS_SHIPPED = (
    "tests/book/test_desk_template.py",
    "tests/hosts/test_libreoffice.py",
    "tests/hosts/test_libreoffice_process.py",
    "tests/hosts/test_self_test.py",
    "tests/issuer/test_cds_premium_workbook.py",
    "tests/margin/test_margin_workbook.py",
    "tests/recalc/test_commands.py",
    "tests/released/",
    "tests/test_bad_input.py",
    "tests/test_docs.py",
    "tests/test_examples.py",
    "tests/workbooks/",
)
"""These calculate the functions' examples and the templates, and so make many of the same calls.

A test that clears the caches, or patches the engine, does not belong here.
"""


def pytest_collection_finish():
    gc.freeze()


def pytest_sessionfinish():
    """pytest and Python would each search the whole run's objects for cycles, for so long that xdist may interrupt."""
    gc.collect(1)
    gc.freeze()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """A folder's tests share fixtures and fitted markets, so one worker takes them all, unless --dist differs."""
    from xdist.scheduler import LoadScopeScheduling

    class BySubject(LoadScopeScheduling):
        def _split_scope(self, nodeid):
            return "shipped" if nodeid.startswith(ON_WHAT_IS_SHIPPED) else nodeid.partition("::")[0].rpartition("/")[0]

    return BySubject(config, log) if config.getvalue("dist") == "load" else None


@pytest.fixture(scope="session")
def results_of_the_run():
    from supersenior_udfs.calls import function

    return functools.cache(function._remembered)


@pytest.fixture(scope="module", autouse=True)
def shared_results(request, results_of_the_run):
    """The product's own caches are bounded, and would drop a call's result before the next of these files makes it."""
    with pytest.MonkeyPatch.context() as patch:
        if request.node.nodeid.startswith(ON_WHAT_IS_SHIPPED):
            patch.setattr("supersenior_udfs.calls.function._remembered", results_of_the_run)
        yield
