"""One dimensioning run of the daemon: read, solve, publish, and say what happened."""

import threading
import time
from collections.abc import Iterator

from trunkline.errors import InputError
from trunkline.formats.atomic import check_writable, explaining_write_errors, write_atomically
from trunkline.formats.plan_file import plan_chunks
from trunkline.model.plan import Outcome, Plan
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted
from trunkline.planning import make_plan
from trunkline.service.config import CONFIG_NAME, Config
from trunkline.service.logs import Logger


class _Cancelled(Exception):
    pass


class Runs:
    def __init__(self, config: Config, log: Logger) -> None:
        self._config = config
        self._log = log
        self._count = 0
        self._notes: set[str] = set()
        self._stopping = threading.Event()
        self._writing = threading.Lock()

    def run(self) -> None:
        """Only the first run raises: after it, there is a plan to keep."""
        self._count += 1
        log = self._log.bind(run=self._count)
        started = time.monotonic()
        try:
            plan = self._solve(log)
            self._publish(plan)
        except _Cancelled:
            return
        except Exception as error:
            if self._count == 1:
                self._stopping.set()
                raise
            expected = isinstance(error, InputError)
            reason = str(error) if expected else repr(error)
            log.error(
                f"Kept the last plan, because this run failed: {reason}", exc_info=not expected
            )
        else:
            report = log.info if plan.complete else log.warning
            report(_describe(plan), seconds=round(time.monotonic() - started, 3))

    def stop(self) -> None:
        """Returns once nothing is being written, and nothing will be."""
        self._stopping.set()
        with self._writing:
            pass

    def _solve(self, log: Logger) -> Plan:
        self._check_stopping()
        earlier, self._notes = self._notes, set()

        def note(text: str) -> None:
            self._notes.add(text)
            if text not in earlier:
                log.info(text)

        try:
            inputs = self._config.sources.read(note)
        except InputError as error:
            if "--default-capacity" not in error.message:
                raise
            message = f"{error.message}; the daemon takes default_capacity in {CONFIG_NAME}"
            raise InputError(message, error.file, error.line) from None
        return make_plan(*inputs, on_progress=lambda _: self._check_stopping(), notes=note)

    def _publish(self, plan: Plan) -> None:
        config = self._config
        with self._writing:
            self._check_stopping()
            with explaining_write_errors(config.state_directory):
                config.state_directory.mkdir(parents=True, exist_ok=True)
            check_writable(config.plan_file, config.sources.files())
            write_atomically(config.plan_file, self._chunks_until_stopped(plan))

    def _chunks_until_stopped(self, plan: Plan) -> Iterator[bytes]:
        for chunk in plan_chunks(plan):
            self._check_stopping()
            yield chunk

    def _check_stopping(self) -> None:
        if self._stopping.is_set():
            raise _Cancelled


def _describe(plan: Plan) -> str:
    """The plan in one sentence, taking the worst period for each figure."""
    summaries = [period.summary for period in plan.periods]
    lsps = max(len(period.lsps) for period in plan.periods)
    highest = format_percent(max(summary.max_utilization for summary in summaries))
    baseline = format_percent(max(summary.baseline_max_utilization for summary in summaries))
    parts = [
        f"Wrote a plan of {counted(lsps, 'LSP')} with a highest utilization "
        f"of {highest}, against {baseline} on shortest paths"
    ]
    worst = max(summaries, key=lambda summary: summary.unplaced_mbps)
    if worst.unplaced_mbps:
        where = f" behind {worst.bottleneck[0]}" if worst.bottleneck else ""
        parts.append(f"{format_bandwidth(worst.unplaced_mbps)} is unplaced{where}")
    failed = {
        rule.name: rule.detail
        for period in plan.periods
        for rule in period.rules
        if rule.outcome is Outcome.FAILED
    }
    if failed:
        name, detail = next(iter(failed.items()))
        others = f", as did {len(failed) - 1:,} more" if len(failed) > 1 else ""
        parts.append(f"rule {name} failed ({detail}){others}")
    return "; ".join(parts) + "."
