"""The [routers] table of trunkline.toml. It opens no file and no socket."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from trunkline.formats.settings import File, Table, count_from, setting
from trunkline.model.classes import canonical_class
from trunkline.routers.ovs.settings import OvsSettings
from trunkline.routers.pcep.settings import PcepSettings

_Dscps = Annotated[list[Annotated[int, count_from(0, 63)]], Field(min_length=1)]


def _by_class(dscps: dict[str, list[int]]) -> dict[str, list[int]]:
    found = {canonical_class(name): values for name, values in dscps.items()}
    if len(found) < len(dscps):
        raise ValueError("a class is named twice; keep one")
    return found


class Files(Table):
    directory: File | None = setting("Where they go; by default `routers` in the state directory")


class RouterSettings(Table):
    files: Files = setting("The files for the routers that no other driver names", {})
    pcep: PcepSettings | None = setting("Routers that are programmed over PCEP")
    ovs: OvsSettings | None = setting("Routers that are Open vSwitch bridges")
    dscp: Annotated[dict[str, _Dscps], AfterValidator(_by_class)] = setting(
        "By class, its DSCP values, for classes that have no standard ones or that differ", {}
    )

    @property
    def places(self) -> dict[str, tuple[str, str]]:
        """By node, the driver and the key under which a router is named."""
        peers = dict.fromkeys(self.pcep.peers if self.pcep else (), ("pcep", "peers"))
        return peers | dict.fromkeys(self.ovs.switches if self.ovs else (), ("ovs", "switches"))

    @model_validator(mode="after")
    def _each_router_has_one_driver(self) -> Self:
        twice = self.pcep.peers.keys() & self.ovs.switches if self.pcep and self.ovs else ()
        if not twice:
            return self
        fault = ValueError("it is also in [routers.pcep.peers]; give a router one driver")
        # A ValueError would be blamed on the first line of all the routers.
        raise ValidationError.from_exception_data(
            type(self).__name__,
            [
                {
                    "type": "value_error",
                    "loc": ("ovs", "switches", node),
                    "input": node,
                    "ctx": {"error": fault},
                }
                for node in sorted(twice)
            ],
        )
