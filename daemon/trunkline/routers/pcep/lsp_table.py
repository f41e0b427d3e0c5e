"""The LSPs that a router has reported in one session, and its answers to our commands."""

import re
from dataclasses import dataclass, replace

from trunkline.routers.pcep.codec.messages import Kind, Message
from trunkline.routers.pcep.codec.objects import Error, Notification, Srp
from trunkline.routers.pcep.codec.tlvs import SetupType
from trunkline.routers.pcep.commands import Command
from trunkline.routers.pcep.faults import Code, Fault, error_text, lsp_error_text
from trunkline.routers.pcep.reports import Reported, Status, read_report, split_reports
from trunkline.routers.pcep.session import Reason, Session

MAX_LSPS = 20_000
MAX_HELD_HOPS = 500_000
_MAX_INSTANCES = 4
_LAST_SRP_ID = 0xFFFFFFFE
_UNKNOWN_REASON, _SIGNALLING_FAILED = 1, 8
"""Of an LSP-ERROR-CODE."""
_OUR_NAME = re.compile(r"(tl-[!-~]*-[0-9a-f]{10})(?:-[0-9]{1,2})?")


def stem(name: str) -> str | None:
    """The tunnel's name, if this is the name of one of its LSPs."""
    found = _OUR_NAME.fullmatch(name)
    return found[1] if found else None


def is_ours(lsp: Reported) -> bool:
    # FRR clears the C flag of an LSP whose path it has dropped on its state timeout.
    return stem(lsp.name) is not None and (lsp.created or (lsp.delegated and not lsp.hops))


@dataclass
class Outcome:
    command: Command
    answered: bool = False
    refusal: str | None = None


class LspTable:
    def __init__(self, session: Session, setup_type: SetupType) -> None:
        self.synchronized = False
        self.revision = 0
        self.stray_error: str | None = None
        """The last one that named no command."""
        self._session, self._setup_type = session, setup_type
        self._instances: dict[int, dict[int, Reported]] = {}
        """By PLSP-ID and then by instance, the newest last."""
        self._hops = self._srp_id = 0
        self._awaited: dict[int, Outcome] = {}
        self._under_way: dict[int, tuple[int, int]] = {}
        """By SRP-ID, the PLSP-ID and the instance of an answer that an error may yet follow."""
        session.handlers |= {Kind.REPORT: self._take_reports, Kind.ERROR: self._take_errors}

    def lsps(self) -> list[Reported]:
        """Of each, the newest instance that has not failed, or else the newest."""
        return [
            next((one for one in reversed(all_.values()) if not one.failed), [*all_.values()][-1])
            for all_ in self._instances.values()
        ]

    def issue(self, command: Command) -> Outcome:
        self._srp_id = self._srp_id % _LAST_SRP_ID + 1
        self._session.send(command.message(self._srp_id, self._setup_type))
        outcome = self._awaited[self._srp_id] = Outcome(command)
        return outcome

    def stop_waiting(self) -> None:
        self._awaited.clear()
        self.stray_error = None

    def _take_reports(self, message: Message) -> None:
        if not self._session.capabilities.stateful:
            raise Fault(Code.REPORT_WITHOUT_CAPABILITY, "reported, but is stateless", fatal=True)
        for objects in split_reports(message):
            try:
                if report := read_report(objects):
                    self._take(report)
                else:
                    self.synchronized = True
                self.revision += 1
            except Fault as fault:
                # With a gap in the picture we might create an LSP twice.
                fault.fatal |= not self.synchronized
                self._session.object_to(fault)
            if self._session.ended:
                return

    def _take(self, report: Reported) -> None:
        instances = self._instances.get(report.plsp_id, {})
        last = next(reversed(instances.values()), None)
        if last and not report.name:
            report = replace(report, name=last.name)
        if not report.name and not report.removed:
            raise Fault(Code.SYMBOLIC_NAME_MISSING, "reported a new LSP without a name")
        if _has_fallen(instances.get(report.instance, last), report):
            report = replace(report, error_code=_UNKNOWN_REASON)
        self._hops -= sum(len(one.hops) for one in instances.values())
        instances = _with(instances, report)
        self._hops += sum(len(one.hops) for one in instances.values())
        self._instances[report.plsp_id] = instances
        if not instances:
            del self._instances[report.plsp_id]
        if len(self._instances) > MAX_LSPS or self._hops > MAX_HELD_HOPS:
            self._session.send(Message(Kind.NOTIFICATION, (Notification(4, 1),)))
            why = f"the router has over {MAX_LSPS:,} LSPs or {MAX_HELD_HOPS:,} hops"
            self._session.close(Reason.UNEXPLAINED, why)
        self._settle(report)
        if last and last.delegated and is_ours(last) and instances and not report.delegated:
            raise Fault(Code.DELEGATION_CANNOT_BE_REVOKED, "revoked the delegation of our LSP")

    def _settle(self, report: Reported) -> None:
        if report.plsp_id not in self._instances:
            # FRR reports a removal under any SRP-ID.
            for one in self._awaited.values():
                one.answered |= one.command.removes and one.command.lsp.plsp_id == report.plsp_id
        outcome = self._awaited.get(report.srp_id)
        if outcome is None or outcome.answered:
            return
        if report.setup_type != self._setup_type:
            raise Fault(Code.MISMATCHED_SETUP_TYPE, "answered with another path type", fatal=True)
        if report.error_code:
            outcome.refusal = lsp_error_text(report.error_code)
        elif outcome.command.removes:
            return
        elif outcome.command.name not in (None, report.name):
            # This is how FRR refuses.
            outcome.refusal = "the router has another LSP with this endpoint and colour"
        outcome.answered = True
        if not report.up:
            self._under_way[report.srp_id] = report.plsp_id, report.instance
            if len(self._under_way) > MAX_LSPS:
                del self._under_way[next(iter(self._under_way))]

    def _take_errors(self, message: Message) -> None:
        """Each error follows the SRP objects that it is about, or in FRR comes before them."""
        about: list[int] = []
        error = None
        for one in message.objects:
            if isinstance(one, Srp):
                about.append(one.srp_id)
            elif isinstance(one, Error):
                self._refuse(about, error := one)
                about = []
        if error and about:
            self._refuse(about, error)

    def _refuse(self, srp_ids: list[int], error: Error) -> None:
        text = error_text(error)
        self.stray_error = self.stray_error if srp_ids else text
        for outcome in filter(None, map(self._awaited.get, srp_ids)):
            if not outcome.answered:
                outcome.answered, outcome.refusal = True, f"the router answers with {text}"
        is_signalling = (error.type, error.value) == Code.SIGNALLING_ERROR.value
        code = _SIGNALLING_FAILED if is_signalling else _UNKNOWN_REASON
        for plsp_id, key in (self._under_way.pop(x) for x in srp_ids if x in self._under_way):
            if (held := self._instances.get(plsp_id, {}).get(key)) and not held.up:
                self._instances[plsp_id][key] = replace(held, error_code=code)
                self.revision += 1


def _has_fallen(before: Reported | None, report: Reported) -> bool:
    """RFC 8231 lets a router give no cause, and then wait for an update to signal again."""
    if not before or report.setup_type != SetupType.RSVP or report.srp_id or report.error_code:
        return False
    is_news = before.status is not Status.DOWN or before.failed
    return is_news and report.status is Status.DOWN and report.instance in (0, before.instance)


def _with(instances: dict[int, Reported], report: Reported) -> dict[int, Reported]:
    if report.removed:
        return {key: one for key, one in instances.items() if report.instance not in (0, key)}
    # Instance zero stands for an LSP that is not signalled, and delegation is of the whole LSP.
    kept = {
        key: replace(one, delegated=report.delegated)
        for key, one in instances.items()
        if key and report.instance
    }
    return dict([*(kept | {report.instance: report}).items()][-_MAX_INSTANCES:])
