"""The first run after installing: other processes compile the hourly models that a site needs, while the work goes on.

`python -m roofplan.energy.first_run MODEL` is such a process. It leaves its work in numba's cache.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing import parent_process
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

if TYPE_CHECKING:
    from roofplan.site.findings import Progress

Model = Literal["shade", "dispatch"]

_NOTICE = "First run: compiling the hourly models, which takes some seconds. Later runs skip this"
_KERNELS: dict[Model, tuple[str, str]] = {
    "shade": ("roofplan.energy.shade.kernel", "_cast"),
    "dispatch": ("roofplan.energy.dispatch.kernel", "run_hours"),
}
_MOST_WAIT_SECONDS = 120
_compilers: dict[Model, subprocess.Popen[bytes]] = {}
_needed_later: list[str] = []


@contextmanager
def compiling_ahead(progress: "Progress", models: Collection[Model]) -> Iterator[None]:
    """What another process has not finished is compiled here on need, so its failure costs only time."""
    from roofplan.site.findings import Notice  # it loads pydantic, which those processes do without

    missing = [model for model in models if not _is_compiled(_kernel(model))]
    if missing:
        progress(Notice(_NOTICE), 0, 1)
    started = {}
    for model in missing if (os.cpu_count() or 1) > 1 and parent_process() is None else ():
        if _kernel(model).stats.cache_path and model not in _compilers:
            with suppress(OSError):
                started[model] = _compilers[model] = _compiler(model)
    try:
        yield
        for compiler in started.values():  # else a model that was not needed after all would be begun by every run
            _wait(compiler)
    finally:
        for model, compiler in started.items():
            _compilers.pop(model, None)
            compiler.kill()
            compiler.wait()


def wait_for(model: Model) -> None:
    if compiler := _compilers.get(model):
        if model == "shade":
            compile_strings()  # whatever needs the shade needs this next, and this process has nothing else to do
        while _needed_later and compiler.poll() is None:
            import_module(_needed_later.pop(0))
        _wait(compiler)


def load_while_waiting(modules: Iterable[str]) -> None:
    """Names modules that will be needed afterwards, so that any wait for a compiler is put to use."""
    _needed_later[:] = modules


def _wait(compiler: subprocess.Popen[bytes]) -> None:
    with suppress(subprocess.TimeoutExpired):
        compiler.wait(_MOST_WAIT_SECONDS)


def _kernel(model: Model) -> Any:
    module, name = _KERNELS[model]
    return getattr(import_module(module), name)


def _is_compiled(kernel: Any) -> bool:
    if kernel.signatures or not kernel.stats.cache_path:
        return bool(kernel.signatures)
    source = Path(kernel.py_func.__code__.co_filename)
    pattern = f"{source.stem}.{kernel.py_func.__name__}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    return any(index.stat().st_mtime >= source.stat().st_mtime for index in Path(kernel.stats.cache_path).glob(pattern))


def _compiler(model: Model) -> subprocess.Popen[bytes]:
    """-P keeps the user's folder off the import path; it finds modules where this process does."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    quiet = subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, model], env=environment, stdin=quiet, stdout=quiet, stderr=quiet
    )


# Each is run on empty data of the types that a real year has.


def compile_shade() -> None:
    from roofplan.energy.shade.kernel import cast_shade

    cast_shade(np.zeros((0, 4, 3)), np.zeros((0, 4, 3)), np.zeros((0, 3)), 1, np.zeros((0, 0, 4), np.uint8))


def compile_strings() -> None:
    from roofplan.energy.pv.series_kernel import add_string

    indices, hours = np.zeros(0, np.int64), np.zeros(0)
    direct = np.zeros((2, 3, 2), np.uint8)[:, :2]  # a slice, as the real one is
    add_string(
        indices, indices, np.zeros((0, 0, 0)), np.zeros((0, 0)), indices, direct, np.zeros((0, 0)), True, hours, hours
    )


def compile_dispatch() -> None:
    from roofplan.energy.dispatch.kernel import DispatchRules, Series
    from roofplan.energy.dispatch.years import PlantSizes, run_years

    run_years(Series(*np.zeros((len(Series._fields), 1))), DispatchRules(), PlantSizes(usable_kwh=1))


if __name__ == "__main__":
    gc.disable()  # its rounds would take a tenth of the time
    {"shade": compile_shade, "dispatch": compile_dispatch}[sys.argv[1]]()
    os._exit(0)  # the cache is written, and a plan is waiting
