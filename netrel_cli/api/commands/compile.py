"""`netrel_cli.compile`."""

from __future__ import annotations

import io
import os
import tempfile
from importlib import import_module
from pathlib import Path

from netrel_cli.api.options import Number, whole
from netrel_cli.api.warm_up import Job
from netrel_cli.api.warm_up import jobs as every_job
from netrel_cli.control import Control, Observer, WarningCollector
from netrel_cli.errors import InputError
from netrel_cli.formats.results.writer import write_csv
from netrel_cli.model.result import Result
from netrel_cli.support.host import machine_cores
from netrel_cli.support.runtime import kernels_are_compiled

_NO_CACHE = "this release of Numba does not work with the kernel cache; install a newer netrel or an older Numba"
_MOST_PROCESSES = 4  # each compiles for itself the kernels that all jobs share


def compile(*, jobs: Number | None = None, observer: Observer | None = None) -> Path:
    """Fill the kernel cache, so that no later run has to compile. It takes a minute or two the first time.

    Args:
        jobs: Processes to use. All cores by default.
        observer: For the command line's progress; not public.

    Returns:
        The folder of the cache.

    Example:
        >>> import netrel_cli as netrel
        >>> folder = netrel.compile()
        >>> any(folder.iterdir())
        True
    """
    from netrel_cli.analysis.workers.local import Processes
    from netrel_cli.support.runtime import UNCOMPILED

    try:
        from netrel_cli.jit.cache import cache_folder, clear_old_folders, unsaved
    except ImportError:
        raise InputError(_NO_CACHE) from None

    if UNCOMPILED:
        raise InputError("NUMBA_DISABLE_JIT is set, so nothing can be compiled")
    folder, listed = cache_folder(), list(every_job())
    if folder is None or not os.access(folder, os.W_OK):
        raise InputError("the kernel cache cannot be written; set NETREL_CACHE_DIR to a folder that can")
    control = Control(
        jobs=min(whole(jobs, "jobs") or machine_cores(), _MOST_PROCESSES), observer=observer or Observer()
    )
    kernels_are_compiled.set()
    unsaved.clear()
    for done, faults in enumerate(Processes(control).map(run_job, None, listed)):
        if faults:
            raise InputError(f"the kernel cache in {folder} cannot be written: {faults[0]}")
        control.tick("compiling", done, len(listed))
    clear_old_folders(folder)
    return folder


def run_job(_shared: None, job: Job) -> list[str]:
    """Gives the reasons why any kernels could not be saved."""
    from netrel_cli.jit import fallback
    from netrel_cli.jit.cache import unsaved

    command = getattr(import_module(f"netrel_cli.api.commands.{job.command}"), job.command)
    with tempfile.TemporaryDirectory() as folder:
        files = {option: Path(folder, f"{option}.csv") for option in job.tables}
        for option, path in files.items():
            path.write_text(job.tables[option])
        result = command(job.network, jobs=1, observer=WarningCollector(), **job.options, **files)
    if isinstance(result, Result):
        write_csv(result, io.BytesIO())
    return [_NO_CACHE] if fallback.is_in_use.is_set() else unsaved
