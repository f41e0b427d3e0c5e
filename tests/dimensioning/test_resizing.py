"""Plans for sizes that are asked at random, on the example site."""

from datetime import UTC, datetime

import numpy as np
import pytest

from trunkline.control.autosize.sizes import Sizes
from trunkline.formats.inputs import read_inputs
from trunkline.model.trunk_keys import keys_of
from trunkline.planning import make_plan, make_sized_plan
from trunkline.policy import parse_policy
from trunkline.resources import EXAMPLE_SITE, bundled

POLICY = "If not OA=BE then AutoSize every 5min, Set MinSize 5, Set MaxSize 9G, Set MaxPaths 2"


@pytest.mark.parametrize("seed", range(4))
def test_no_link_is_overbooked_no_trunk_loses_and_sizes_keep_their_bounds(seed):
    site, random = bundled(EXAMPLE_SITE), np.random.default_rng(seed)
    network, demands = read_inputs(site / "network.yaml", site / "demands.csv")
    policy, now = parse_policy(POLICY, "p"), datetime(2027, 1, 4, tzinfo=UTC)
    plan, kept, made, refused = make_plan(network, demands, policy), {}, 0, 0
    for _ in range(4):
        (old,) = plan.periods
        keys = keys_of(network, old.trunks)
        sized = np.array([key[2] != "BE" for key in keys])
        wish = old.target_mbps * random.lognormal(0, 2, len(keys))
        sizes = Sizes(kept, dict(zip(keys, wish.tolist(), strict=True)))
        plan, kept, resized = make_sized_plan(
            network, demands, policy, sizes, failed_links=(), in_force=plan, now=now, notes=print
        )
        (new,), lsps = plan.periods, plan.periods[0].lsps
        flows = np.repeat(lsps.bandwidth_mbps, np.diff(lsps.start))
        load = np.bincount(lsps.links, flows, len(network.links))
        assert (load <= network.capacities * (1 + 1e-9)).all()
        assert np.bincount(lsps.trunk, lsps.bandwidth_mbps) == pytest.approx(new.target_mbps)
        assert np.bincount(lsps.trunk)[sized].max() <= 2
        stays, granted = new.target_mbps == old.target_mbps, new.target_mbps == wish.clip(5, 9000)
        assert stays[~sized].all() and (granted | stays & (wish > old.target_mbps))[sized].all()
        assert len(resized.refused) == (sized & ~granted).sum()
        made, refused = made + len(resized.made), refused + len(resized.refused)
    assert made > refused > 0
