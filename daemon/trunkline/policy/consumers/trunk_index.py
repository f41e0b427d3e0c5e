"""The trunks of one period, as the rules see them."""

from trunkline.model.demands import Trunks
from trunkline.model.network import Network
from trunkline.policy.consumers.scope_index import Axis, ScopeIndex
from trunkline.policy.paths import NodeNames
from trunkline.policy.printer import name_text
from trunkline.policy.scopes import Scope


class TrunkIndex(ScopeIndex):
    def __init__(self, network: Network, trunks: Trunks) -> None:
        self.trunks = trunks
        self.nodes = NodeNames(network)
        self.class_codes = {name: code for code, name in enumerate(trunks.classes)}
        super().__init__(
            len(trunks),
            Axis("OA", trunks.traffic_class, self.class_codes),
            Axis("Ingress", trunks.source, self.nodes.index),
            Axis("Egress", trunks.target, self.nodes.index),
        )

    def between(self, scope: Scope, ingress: int, egress: int) -> list[int]:
        """The matching trunks of one pair of nodes."""
        found = self.axes[1].items_by_code[ingress]
        found = found[self.trunks.target[found] == egress]
        return [trunk for trunk in found.tolist() if self.holds(scope, trunk)]

    def describe(self, trunk: int) -> str:
        trunks, node = self.trunks, self.nodes.text
        name = name_text(trunks.classes[trunks.traffic_class[trunk]])
        return f"{name} from {node(trunks.source[trunk])} to {node(trunks.target[trunk])}"

    def unknown_names(self, scope: Scope) -> list[str]:
        """A complaint for each of the first few classes and nodes that these inputs lack."""
        missing = {
            (axis.codes is self.class_codes, name)
            for box in scope
            for axis in self.axes
            for name in box[axis.place].listed
            if name not in axis.codes
        }
        if not missing:
            return []
        return [
            f"no demand has class {name_text(name)}" if is_class else self.nodes.unknown(name)
            for is_class, name in sorted(missing)[:3]
        ]
