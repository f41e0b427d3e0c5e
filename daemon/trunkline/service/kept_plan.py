"""A stored plan together with its content."""

from dataclasses import dataclass

from trunkline.formats.plan_reader import parse_plan
from trunkline.model.plan import Plan
from trunkline.service.refusals import NotFound
from trunkline.service.store import files, plans
from trunkline.service.store.database import Database
from trunkline.service.store.files import Role, StoredFile
from trunkline.service.store.plans import PlanRecord

_ROLES: tuple[Role, ...] = ("plan", "network", "demands", "policy", "overlay", "bookings")


@dataclass(frozen=True)
class KeptPlan:
    record: PlanRecord
    plan: Plan
    """If it was loaded, its network has only what a plan file holds."""
    files: dict[Role, StoredFile]

    @staticmethod
    def load(database: Database, number: int) -> "KeptPlan":
        with database.reading() as connection:
            record = plans.find(connection, number)
            found = {x: file for x in _ROLES if (file := files.file_of(connection, number, x))}
        if record is None:
            raise NotFound(f"there is no plan {number}, or it is no longer kept")
        return KeptPlan(record, parse_plan(found["plan"].content(), f"plan {number}"), found)

    def says_the_same(self, other: "KeptPlan") -> bool:
        return self.files["plan"].digest == other.files["plan"].digest
