"""The console on a large network, in headless Chromium without a GPU."""

import time
from collections.abc import Callable
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import Page

from benchmarks.context import Context
from benchmarks.daemons import instance_daemon
from benchmarks.report import Report, Target, duration
from benchmarks.solving import compile_solver
from tests.browser import chromium, visiting

_LARGE, _FRAMES = "rf1239", 120
_SLOWEST_FRAME_S, _SLOWEST_PANEL_S, _MOST_OF_THE_PLAN = 0.05, 1.0, 0.05

_ZOOMING = """async (canvas, frames) => {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const place = { clientX: left + width / 2, clientY: top + height / 2, cancelable: true };
  const times = [];
  for (let frame = 0; frame <= frames; frame++) {
    const deltaY = frame < frames / 2 ? -10 : 10;
    canvas.dispatchEvent(new WheelEvent("wheel", { ...place, deltaY }));
    times.push(await new Promise(requestAnimationFrame));
  }
  return times.slice(1).map((time, at) => (time - times[at]) / 1000);
}"""
_WAITING = """async (selector) => {
  while (!document.querySelector(selector)) await new Promise(requestAnimationFrame);
}"""
_SIZES = "performance.getEntriesByType('resource').map((one) => one.decodedBodySize)"


def _until(page: Page, step: Callable[[], object], selector: str) -> float:
    """Seconds from the step until the page has such an element."""
    began = time.perf_counter()
    step()
    page.evaluate(_WAITING, selector)
    return time.perf_counter() - began


def run(context: Context) -> Report:
    compile_solver()
    with instance_daemon(context, _LARGE) as daemon, chromium() as browser:
        daemon.wait_for(lambda: daemon.get("status")["routers"]["in_step"])
        plan_bytes = len(daemon.call("GET", "plan").content)
        links = daemon.get("links?sort=utilization")["items"][: context.repeats]
        with visiting(browser, f"{daemon.url}/#token={daemon.token}") as page:

            def opening(selector: str, **place: str) -> float:
                _until(page, lambda: page.goto(f"{daemon.url}/#/map"), "[aria-label^=Busiest]")
                address = f"{daemon.url}/#/map?{urlencode(place)}"
                return _until(page, lambda: page.goto(address), selector)

            first = _until(page, lambda: None, "canvas")
            again = np.median([_until(page, page.reload, "canvas") for _ in links])
            page.evaluate("performance.setResourceTimingBufferSize(100_000)")
            frames = page.get_by_role("application").evaluate(_ZOOMING, _FRAMES)
            panels = [opening("table[aria-label=LSPs]", link=link["id"]) for link in links]
            trunks = [
                {"from": one["from"], "to": one["to"], "trunk": one["class"]}
                for one in daemon.get("trunks?sort=bandwidth")["items"][: 2 * context.repeats]
            ]
            paths = [opening(".map-paths", **one) for one in trunks[::2]]
            reasons = [opening("[aria-label^=Why]", **one) for one in trunks[1::2]]
            received = sum(page.evaluate(_SIZES))
    median, p95 = np.percentile(frames, [50, 95])
    slowest, share = max(panels + paths), received / plan_bytes
    return Report(
        f"{_LARGE} in a window of 1440 by 900. Panels are the median of {context.repeats}.",
        ("Step", "Measured"),
        [
            ("The first map, with its layout", duration(first)),
            ("Loading the page again", duration(float(again))),
            ("A frame while zooming: median, p95", f"{duration(median)}, {duration(p95)}"),
            ("A link with its first LSPs", duration(float(np.median(panels)))),
            ("A trunk with its paths", duration(float(np.median(paths)))),
            ("Why it takes them", duration(float(np.median(reasons)))),
            ("Received; the plan file", f"{received / 1e6:.1f} MB; {plan_bytes / 1e6:.1f} MB"),
        ],
        [
            Target("A frame takes at most 50 ms (p95)", duration(p95), p95 <= _SLOWEST_FRAME_S),
            Target("A panel opens in 1 s", duration(slowest), slowest <= _SLOWEST_PANEL_S),
            Target("Under 5% of the plan is fetched", f"{share:.1%}", share < _MOST_OF_THE_PLAN),
        ],
    )
