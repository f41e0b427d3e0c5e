"""The drivers that the [routers] table asks for."""

from collections.abc import Callable

from trunkline.routers.driver import Driver
from trunkline.routers.ovs.driver import ovs_drivers
from trunkline.routers.pcep.queries import Answer
from trunkline.routers.pcep.server import Pce, SessionStatus
from trunkline.routers.pcep.settings import PcepSettings
from trunkline.routers.settings import RouterSettings


class Drivers:
    """It reads the secrets, and opens nothing before `start`. Faults raise InputError."""

    def __init__(
        self, settings: RouterSettings, answer: Answer, notes: Callable[[str], None]
    ) -> None:
        self.settings, self._answer, self._notes = settings, answer, notes
        self._pce = self._new_pce(settings.pcep) if settings.pcep else None
        self._switches = _switches(settings)
        self._is_started = False

    @property
    def by_node(self) -> dict[str, Driver]:
        pce = self._pce
        return {**self._switches, **(pce.drivers if pce else {})}

    def sessions(self) -> dict[str, SessionStatus]:
        pce = self._pce
        return pce.sessions() if pce else {}

    def start(self) -> None:
        if self._pce:
            self._pce.start()
        self._is_started = True

    def reconfigure(self, settings: RouterSettings) -> None:
        """After an error nothing has changed."""
        if self._pce and settings.pcep and self._is_started:
            self._pce.reconfigure(settings.pcep)
        else:
            pce = self._new_pce(settings.pcep) if settings.pcep else None
            if pce and self._is_started:
                pce.start()
            old, self._pce = self._pce, pce
            if old:
                old.close()
        if (settings.ovs, settings.dscp) != (self.settings.ovs, self.settings.dscp):
            self._close_switches()
            self._switches = _switches(settings)
        self.settings = settings

    def close(self) -> None:
        """Leaves the routers as they are."""
        self._close_switches()
        if self._pce:
            self._pce.close()

    def _new_pce(self, settings: PcepSettings) -> Pce:
        return Pce(settings, answer=self._answer, announce=lambda _, text: self._notes(text))

    def _close_switches(self) -> None:
        for driver in self._switches.values():
            driver.close()


def _switches(settings: RouterSettings) -> dict[str, Driver]:
    dscps = {name: tuple(values) for name, values in settings.dscp.items()}
    return ovs_drivers(settings.ovs, dscps) if settings.ovs else {}
