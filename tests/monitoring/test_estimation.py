import csv
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
import yaml
from scipy.optimize import nnls

from trunkline.monitoring.estimation import NOISE, Crossings, estimate_trunks


@pytest.mark.parametrize("seed", range(60))
def test_it_is_the_fit_that_scipy_finds(seed):
    rng = np.random.default_rng(seed)
    count, links = rng.integers(2, 25), rng.integers(1, 9)
    routed = rng.choice([0, 0, 0.3, 1], (links, count))
    of_class = rng.integers(0, 2, count)
    link, trunk = np.nonzero(routed)
    cell = of_class[trunk] * links + link
    crossings = Crossings(trunk, cell, routed[link, trunk], count, (2, links))
    forecast = rng.lognormal(2, 1, count)
    truth = forecast * rng.lognormal(0.3, 1, count) * (rng.random(count) < 0.7)
    matrix = np.vstack([routed, routed * (of_class == 0), routed * (of_class == 1)])
    counters = matrix @ truth * rng.uniform(0.9, 1.1, 3 * links)
    counters[rng.random(3 * links) < 0.4] = np.nan
    measured = np.where(rng.random(count) < 0.2, truth, np.nan)

    found = estimate_trunks(
        forecast, crossings, counters[:links], counters[links:].reshape(2, -1), measured
    )

    free = np.isnan(measured) & matrix[~np.isnan(counters)].any(axis=0)
    rows = ~np.isnan(counters) & matrix[:, free].any(axis=1)
    left = np.maximum(counters - matrix @ np.nan_to_num(measured), 0)[rows]
    matrix, expected = matrix[rows][:, free], measured.copy()
    expected[free] = 0
    if left.any():
        prior = forecast[free] * left.sum() / (matrix @ forecast[free]).sum()
        spread = np.sqrt(np.concatenate([prior, NOISE * matrix @ prior]))
        system = np.vstack([np.eye(len(prior)), matrix]) / spread[:, None]
        expected[free] = nnls(system, np.concatenate([prior, left]) / spread)[0]
    np.testing.assert_allclose(found, expected, rtol=1e-3, atol=1e-2)


def test_counters_improve_on_the_forecast_for_abilene(shared):
    folder = shared / "data" / "abilene"
    graph = nx.Graph()
    for link in yaml.safe_load((folder / "network.yaml").read_text())["links"]:
        graph.add_edge(link["from"], link["to"], weight=link["metric"])
    links = list(graph.to_directed().edges)
    header, *rows = csv.reader((folder / "week.csv").read_text().splitlines())
    paths = [nx.dijkstra_path(graph, *pair.split("->")) for pair in header[1:]]
    hops = [(at, links.index(hop)) for at, path in enumerate(paths) for hop in pairwise(path)]
    crossings = Crossings(*np.array(hops).T, np.ones(len(hops)), len(paths), (1, len(links)))
    week = np.array([row[1:] for row in rows], float)
    forecast, later = week[:288].mean(axis=0), week[288::12]
    unknown = np.full((1, len(links)), np.nan), np.full(len(paths), np.nan)
    found = [estimate_trunks(forecast, crossings, crossings.loads(x)[0], *unknown) for x in later]
    errors = [(abs(x - later).sum(axis=1) / later.sum(axis=1)).mean() for x in (forecast, found)]
    print(f"Forecast {errors[0]:.0%}, estimate {errors[1]:.0%}")
    assert errors[1] < 0.65 * errors[0]
