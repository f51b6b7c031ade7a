"""Settings for a process that runs one command and ends. None changes a result, and the library never applies them."""

import atexit
import dataclasses
import gc
import os
from collections.abc import Callable
from functools import partial
from typing import Any

_OBJECTS_PER_COLLECTION = 500_000

_Method = Callable[..., Any]


def start_quickly() -> None:
    # A command makes many lasting objects and few cycles, so the collector's usual rounds are wasted, as is its last.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no matrix here repays starting its threads
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # else it reads every installed package's metadata
    if hasattr(dataclasses, "_create_fn"):  # it is private, and gone from Python 3.13, which needs no help
        vars(dataclasses)["_create_fn"] = partial(_on_first_call, vars(dataclasses)["_create_fn"])


def _on_first_call(create: Callable[..., _Method], name: str, *source: Any, **options: Any) -> _Method:
    """A dataclass's method that is compiled only if it is called.

    Python 3.11 and 3.12 compile up to six for each class as it is defined, one at a time. That took a fifth of a
    `check`, which calls few of them. Other packages' constructors are left alone, since some read their signatures.
    """
    if name == "__init__" and not options["globals"].get("__name__", "").startswith("roofplan."):
        return create(name, *source, **options)
    compiled: _Method | None = None

    def method(self: object, /, *args: Any, **kwargs: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            compiled = create(name, *source, **options)
            compiled.__qualname__ = method.__qualname__
            for owner in type(self).__mro__:
                if vars(owner).get(name) is method:
                    setattr(owner, name, compiled)
        return compiled(self, *args, **kwargs)

    method.__name__ = name
    return method
