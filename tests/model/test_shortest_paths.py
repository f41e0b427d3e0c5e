import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trunkline.dimensioning.baseline import baseline_loads
from trunkline.model.gravity import gravity_demands
from trunkline.model.network import Link, Network, Node
from trunkline.model.shortest_paths import shortest_path_loads

NODES = tuple(Node(name) for name in "ABCDEF")
ENDS = st.integers(0, len(NODES) - 1)
LINKS = st.tuples(ENDS, ENDS, st.sampled_from([0.0, 10.0, 40.0]), st.sampled_from([0.1, 0.2, 0.3]))


@given(st.lists(LINKS, max_size=30))
def test_the_loads_are_those_of_a_plans_baseline(drawn):
    rows = [(0, 1, 10.0, 0.3), (1, 0, 10.0, 0.3), *drawn]
    network = Network(NODES, tuple(Link(str(index), *row) for index, row in enumerate(rows)))
    trunks = gravity_demands(network, total_mbps=100).trunks_in()
    baseline = baseline_loads(network, trunks, trunks.bandwidth_mbps, np.ones(len(rows), bool))
    assert shortest_path_loads(network, trunks) == pytest.approx(baseline)
