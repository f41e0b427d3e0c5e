"""The driver of one PCEP peer."""

from collections.abc import Callable, Mapping

from trunkline.routers.driver import Abilities, Change, DeviceError, Refusals, Report
from trunkline.routers.intent import Intent, Lsp, Split
from trunkline.routers.pcep.codec.tlvs import SetupType
from trunkline.routers.pcep.comparison import Comparer
from trunkline.routers.pcep.connection import Connection
from trunkline.routers.pcep.encoding import Encoder
from trunkline.routers.pcep.layout import Limits, wants_of
from trunkline.routers.pcep.lsp_table import is_ours
from trunkline.routers.pcep.settings import Peer
from trunkline.routers.pcep.work import Work
from trunkline.routers.segments import Unpinnable


class PcepDriver:
    def __init__(self, peer: Peer) -> None:
        self.abilities = Abilities(prepares=False, max_paths=peer.max_paths)
        self.connection: Connection | None = None
        """The latest, which may have ended."""
        self.peer, self._comparer = peer, Comparer()
        self._encoder: Encoder | None = None
        self._news: Callable[[], None] = lambda: None

    @property
    def sid_depth(self) -> int | None:
        advertised = self.connection.session.capabilities.sid_depth if self.connection else None
        return min(filter(None, (advertised, self.peer.sid_depth)), default=None)

    def watch(self, news: Callable[[], None]) -> None:
        self._news = news

    def tell_news(self) -> None:
        self._news()

    def objection(self, intent: Intent, split: Split) -> str | None:
        try:
            wants_of(split, self._encoder_for(intent), self._limits())
        except Unpinnable as error:
            return str(error)
        return None

    def read(self, intent: Intent, known: Mapping[str, Lsp]) -> Report:
        ours, encoder = [*filter(is_ours, self._ready().lsps())], self._encoder_for(intent)
        return self._comparer.compare(intent, known, ours, encoder, self._limits())

    def apply(self, intent: Intent, change: Change) -> Refusals:
        work, wants = Work(self._ready(), self._comparer, change), {}
        for split in change.splits:
            try:
                wants[split.tunnel] = wants_of(split, self._encoder_for(intent), self._limits())
            except Unpinnable as error:
                work.refusals[split.tunnel] = str(error)
        work.lay(wants)
        work.clear_up(wants, intent, self._limits().setup_type)
        return work.refusals

    def counters(self, intent: Intent) -> None:
        """PCEP has none."""

    def close(self) -> None:
        """The session is the PCE's to end."""

    def _limits(self) -> Limits:
        return Limits(SetupType[self.peer.path_type.upper()], self.sid_depth, self.peer.max_paths)

    def _encoder_for(self, intent: Intent) -> Encoder:
        old, down = self._encoder, intent.links_down - intent.links_held
        if old and old.network is intent.network and old.links_down == down:
            return old
        self._encoder = new = Encoder(intent.network, down)
        return new

    def _ready(self) -> Connection:
        connection = self.connection
        if connection is None:
            raise DeviceError(f"the router has not connected from {self.peer.address}")
        if connection.session.ended:
            raise DeviceError(f"the PCEP session has ended: {connection.session.ended}")
        if connection.state != "up":
            raise DeviceError(f"the PCEP session is still {connection.state}")
        if not connection.session.capabilities.programmable:
            raise DeviceError("the router does not let a PCE create LSPs; turn that on there")
        return connection
