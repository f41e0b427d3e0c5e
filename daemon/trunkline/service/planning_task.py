"""One dimensioning run, as a worker process carries it out: read, solve and compare."""

import hashlib
import json
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from trunkline import __version__
from trunkline.admission.account import Given
from trunkline.admission.book import Book
from trunkline.configurations import configure
from trunkline.control.autosize.report import Resized
from trunkline.control.autosize.sizes import ByTrunk, Sizes
from trunkline.errors import InputError
from trunkline.formats.inputs import read_inputs
from trunkline.formats.plan_file import plan_chunks
from trunkline.model.booking import Booking
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.plan import Plan
from trunkline.planning import make_sized_plan
from trunkline.policy import Policy
from trunkline.policy.compiler import for_network
from trunkline.policy.consumers.admission import AdmissionRules
from trunkline.policy.diagnostics import PolicyError
from trunkline.policy.fingerprints import fingerprints
from trunkline.policy.vocabulary import Consumer
from trunkline.service.bookings.register import as_file, holding
from trunkline.service.figures import figures_of
from trunkline.service.input_files import read_whole
from trunkline.service.laid_rates import Overlays
from trunkline.service.routers.wording import path_limit_remark
from trunkline.service.sizing.stored import digest_of, sizes_in, with_sizes
from trunkline.service.store.files import Role, StoredFile
from trunkline.service.store.plans import DemandSource, Figures
from trunkline.service.workers import Notes
from trunkline.sources import Sources


@dataclass(frozen=True)
class Inputs:
    network: Network
    demands: Demands
    files: dict[Role, StoredFile]


@dataclass(frozen=True)
class Made:
    plan: Plan
    files: dict[Role, StoredFile]
    """The plan file, and the network and demands that it was made from."""
    figures: Figures
    links_down: tuple[str, ...]
    demands: DemandSource
    remark: str


@dataclass(frozen=True)
class Result:
    basis: str
    made: Made | None
    """None if a known plan has this basis."""
    refusal: str | None
    """Why the new policy does not suit the network, so that the fallback was used."""
    resized: Resized = field(default_factory=Resized)


@dataclass(frozen=True)
class PlanningTask:
    sources: Sources
    uploaded_demands: StoredFile | None
    policy: Policy
    fallback: Policy | None
    links_down: frozenset[str]
    in_force: Plan | None
    earlier_files: dict[Role, StoredFile]
    """Those behind the plan in force."""
    known_bases: frozenset[str]
    now: datetime
    overlays: Overlays = field(default_factory=Overlays)
    nodes_down: frozenset[str] = frozenset()
    bookings: tuple[Booking, ...] = ()
    asked_sizes: ByTrunk = field(default_factory=dict)
    path_limits: Mapping[str, int] = field(default_factory=dict)
    """By node, the most paths over which its router can split a trunk."""

    def __call__(self, notes: Notes) -> Result:
        inputs = self.read(notes)
        try:
            return self._plan(inputs, self.policy, notes)
        except PolicyError as error:
            if self.fallback is None:
                raise
            return replace(self._plan(inputs, self.fallback, notes), refusal=str(error))

    def check(self, notes: Notes) -> Network:
        """Raises what a run would raise, without solving."""
        inputs = self.read(notes)
        configure(inputs.network, inputs.demands, self.policy)
        return inputs.network

    def read(self, notes: Notes) -> Inputs:
        """The files that are kept are exactly those that were parsed."""
        sources, upload = self.sources, self.uploaded_demands
        paths: dict[Role, Path] = {"network": sources.network}
        if sources.demands and not upload:
            paths["demands"] = sources.demands
        contents = {role: read_whole(paths[role], self.earlier_files.get(role)) for role in paths}
        network, demands = _parse(sources, upload, notes)
        for role, path in paths.items():
            if read_whole(path, None) != contents[role]:
                raise InputError("changed while it was read; it will be read again", str(path))
        if not len(demands.rows):
            message = "has no demands, so it may be half saved"
            advice = "for a plan without LSPs, keep one row with a bandwidth of 0"
            name = upload.name if upload else str(sources.demands or sources.network)
            raise InputError(f"{message}; {advice}", name)
        files = {role: StoredFile.of(path.name, [contents[role]]) for role, path in paths.items()}
        if upload:
            files["demands"] = upload
        return Inputs(network, demands, files)

    def unusable(self, network: Network) -> frozenset[str]:
        """A link may have left the network while it was down, or come to a node that is."""
        return network.link_ids_at(self.nodes_down) | (self.links_down & network.link_index.keys())

    def rehomed(self, network: Network, policy: Policy, down: frozenset[str]) -> list[Booking]:
        """The bookings on paths that suit these inputs. They choose before the trunks do."""
        if not self.bookings:
            return []
        given = Given(network, AdmissionRules(policy, network), self.now, down=down)
        return list(Book(given, self.bookings).bookings.values())

    def sizes(self) -> Sizes:
        newest, in_force = self.overlays.earlier, self.earlier_files.get("overlay")
        kept = sizes_in(newest)
        approved = kept if newest == in_force else sizes_in(in_force)
        return Sizes(kept, self.asked_sizes, frozenset(kept.keys() - approved.keys()))

    def _plan(self, inputs: Inputs, policy: Policy, notes: Notes) -> Result:
        down = tuple(sorted(self.unusable(inputs.network)))
        used = self.overlays.apply(inputs.network, inputs.demands, policy)
        bookings = holding(self.rehomed(inputs.network, policy, frozenset(down)), self.now)
        booked = as_file(bookings)
        facts: list[object] = [
            __version__,
            [file.digest for file in inputs.files.values()],
            self.sources.default_capacity_mbps,
            fingerprints(policy)[Consumer.DIMENSIONING],
            down,
            used.files["used-demands"].digest if used.files else None,
            booked and booked.digest,
        ]
        nodes = inputs.network.node_index
        if limits := {node: most for node, most in self.path_limits.items() if node in nodes}:
            facts.append(sorted(limits.items()))
        sizes = self.sizes()
        if (basis := _basis(facts, sizes.wanted)) in self.known_bases:
            for_network(policy, inputs.network)  # Rules of other consumers may not suit it.
            return Result(basis, None, None)
        plan, kept, resized = make_sized_plan(
            inputs.network,
            used.demands,
            policy,
            sizes,
            failed_links=down,
            in_force=self.in_force,
            now=self.now,
            bookings=bookings,
            path_limits=limits,
            notes=notes,
        )
        if (basis := _basis(facts, kept)) in self.known_bases:
            return Result(basis, None, None, resized)
        files = inputs.files | used.files
        if kept:
            files["overlay"] = with_sizes(files.get("overlay"), kept)
        if booked:
            files["bookings"] = booked
        files["plan"] = StoredFile.of("plan.json", plan_chunks(plan))
        figures = figures_of(plan, self.in_force, self.now)
        remark = f"{used.remark} {path_limit_remark(plan, limits)}".strip()
        made = Made(plan, files, figures, down, used.source, remark)
        return Result(basis, made, None, resized)


def _basis(facts: Sequence[object], sizes: ByTrunk) -> str:
    sized = [digest_of(sizes)] if sizes else []
    return hashlib.sha256(json.dumps([*facts, *sized]).encode()).hexdigest()


def _parse(sources: Sources, upload: StoredFile | None, notes: Notes) -> tuple[Network, Demands]:
    with ExitStack() as stack:
        demands = sources.demands
        if upload:
            demands = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "upload.csv"
            demands.write_bytes(upload.content())

        def as_known(text: str) -> str:
            return text.replace(str(demands), upload.name) if upload else text

        try:
            network, forecast = read_inputs(
                sources.network,
                demands,
                default_capacity_mbps=sources.default_capacity_mbps,
                notes=lambda note: notes(as_known(note)),
            )
        except InputError as error:
            message = as_known(error.message)
            if "--default-capacity" in message:
                message += "; the daemon takes default_capacity in trunkline.toml"
            raise InputError(message, error.file and as_known(error.file), error.line) from None
    periods = (replace(one, file=one.file and as_known(one.file)) for one in forecast.periods)
    return network, replace(forecast, periods=tuple(periods))
