"""Where dask does its work: in threads, in local processes, or on a cluster."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any

import dask
from dask.callbacks import Callback
from rich.console import Console
from rich.progress import Progress, TaskID

from resourcemap.core.diagnostics import InputError, progress

CONNECT_SECONDS = 5
_QUIET_SECONDS = 1.0
"""Work that is done sooner shows no bar."""


class _ThreadProgress(Callback):
    """A bar on a terminal, and elsewhere a line every few seconds."""

    def _start_state(self, graph: Any, state: dict[str, Any]) -> None:
        self.total, self.done = len(state["ready"]) + len(state["waiting"]), 0
        self.last = time.monotonic()
        self.bar = Progress(console=Console(stderr=True), transient=True)

    def _posttask(self, *_: Any) -> None:
        self.done += 1
        waited = time.monotonic() - self.last
        if not sys.stderr.isatty():
            if waited > 5 * _QUIET_SECONDS:
                self.last = time.monotonic()
                progress(f"  {100 * self.done // self.total} % done")
        elif waited > _QUIET_SECONDS:
            self.bar.start()
            task: TaskID = (
                self.bar.task_ids[0]
                if self.bar.task_ids
                else self.bar.add_task("", total=self.total)
            )
            self.bar.update(task, completed=self.done)

    def _finish(self, *_: Any) -> None:
        if self.bar.task_ids:
            self.bar.stop()


@contextmanager
def dask_scheduler(scheduler: str | None = None, workers: int | None = None) -> Iterator[None]:
    """Run the enclosed dask work on `scheduler`, or on local processes, showing progress."""
    if scheduler is None and workers is None:
        with _ThreadProgress():
            yield
        return
    if scheduler is not None and workers is not None:
        raise InputError("give --scheduler or --workers, not both.")
    import distributed

    with ExitStack() as stack:
        stack.enter_context(
            dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"})
        )
        address = scheduler or stack.enter_context(
            distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                memory_limit=None,
                silence_logs=logging.CRITICAL,
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            )
        )
        try:
            client = stack.enter_context(distributed.Client(address, timeout=CONNECT_SECONDS))
        except (OSError, ValueError) as error:
            raise InputError(
                f"no dask scheduler answers at {scheduler} ({error}). Start one with `dask"
                " scheduler` and give the address that it prints, or leave out --scheduler."
            ) from None
        if not client.nthreads():
            progress(
                f"Waiting for a worker to join {scheduler}; start one with `dask worker"
                f" {scheduler}`"
            )
            client.wait_for_workers(1)
        progress(f"Working on {len(client.nthreads())} dask workers")

        def get(graph: Any, keys: Any, **options: Any) -> Any:
            futures = client.get(graph, keys, sync=False, **options)
            with suppress(TimeoutError):
                distributed.wait(futures, timeout=_QUIET_SECONDS)
                return client.gather(futures)
            with redirect_stdout(sys.stderr):
                distributed.progress(futures, notebook=False)
            return client.gather(futures)

        stack.enter_context(dask.config.set(scheduler=get))
        yield
