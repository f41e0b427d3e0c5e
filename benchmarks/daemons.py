"""A real daemon on one of the instances."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.context import Context
from benchmarks.instances import INSTANCES
from tests.daemon_process import Daemon


@contextmanager
def instance_daemon(context: Context, name: str, policy: str = "") -> Iterator[Daemon]:
    with tempfile.TemporaryDirectory() as folder:
        files = [
            shutil.copyfile(x, Path(folder, x.name)) for x in INSTANCES[name].files(context.data)
        ]
        config = Path(folder, "trunkline.toml")
        config.write_text(f'network = "{files[0].name}"\ndemands = "{files[1].name}"\n')
        if policy:
            Path(folder, "site.policy").write_text(policy)
            config.write_text(f'{config.read_text()}policies = "site.policy"\n')
        daemon = Daemon(config).start()
        try:
            yield daemon
        finally:
            daemon.stop()
