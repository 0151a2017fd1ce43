"""Redrawing the live page in headless Chromium, against drawing the same view with matplotlib"""

import io
import tempfile
from pathlib import Path

import numpy as np

import fas
from benchmarks.common import PAPER, interleaved, print_table
from tests.report.chromium import chromium, opened

# A sweep of the beam by its slider. Reading a pixel of each canvas makes the browser finish drawing it.
SWEEP = """
const set = (name, value) => {
  const slider = document.getElementById(name);
  slider.value = value;
  slider.dispatchEvent(new Event("input"));
};
set("ratio", arguments[0]);
return Array.from({ length: 60 }, (_, theta) => {
  const start = performance.now();
  set("theta", theta);
  for (const canvas of document.querySelectorAll("canvas")) canvas.getContext("2d").getImageData(0, 0, 1, 1);
  return performance.now() - start;
});
"""


def main() -> None:
    result = fas.optimize(PAPER)
    (seconds,) = interleaved([lambda: result.plot().savefig(io.BytesIO())], 3)
    rows = []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        result.save(path := Path(folder, "best.html"))
        page = opened(browser, path.as_uri(), 1200)
        for ratio in (1, 2):
            median, p95 = np.percentile(page.execute_script(SWEEP, ratio), [50, 95])
            rows.append([ratio, f"{median:.0f}", f"{p95:.0f}", f"{1000 * seconds / median:.0f}×"])
    print_table(["f/f₀", "Median (ms)", "95th percentile (ms)", "Against matplotlib"], rows)
