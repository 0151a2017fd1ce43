"""The figure of the front: the level against the beam's width and the number of ports."""

from __future__ import annotations

from collections.abc import Iterator

from matplotlib.ticker import MaxNLocator

from fas.report.figures.lines import MOST_LINES, variant_looks
from fas.report.figures.plot import Plot, facets, spread
from fas.report.figures.style import Look, legend, panels, shade
from fas.report.names import setting_name, variant_name
from fas.study.analysis.fronts import front_costs, front_groups, with_fronts
from fas.study.analysis.runs import Analysis

_TITLES = {"width_deg": "Half-power width (°)", "ports_used": "Active ports M"}
_PHRASES = {"width_deg": "a beam no wider", "ports_used": "no more ports"}
_FADED = {"alpha": 0.25, "markersize": 2.5}


def fronts(analysis: Analysis) -> Iterator[Plot]:
    if not (costs := front_costs(analysis)):
        return
    runs = with_fronts(analysis)
    split = facets(analysis, runs, front_groups(analysis))
    figure, axes = panels(split.places, split.curve_height, sharex=True, sharey=True)
    # With both costs, the width is the axis and each count of ports has its own shade.
    looks = variant_looks(analysis)
    by = "active" if len(costs) > 1 else "variant"
    if by == "active":
        counts, base = analysis.values("active"), looks[analysis.variants[0]]
        looks = {count: shade(base, index, len(counts)) for index, count in enumerate(counts)}
    styles = {key: look | {"linestyle": "", "markeredgewidth": 0} for key, look in looks.items()}
    for each, title, group in zip(axes, split.titles, split.runs, strict=True):
        best = group[group.on_front].sort_values(costs[0])
        for _, line in best.groupby("active") if by == "active" else [(None, best)]:
            each.step(line[costs[0]], line.level_db, where="post", color="0.5", linewidth=0.6)
        for (key, on_front), own in group.groupby([by, "on_front"]):
            style: Look = styles[key] | ({"markersize": 4.5} if on_front else _FADED)
            each.plot(own[costs[0]], own.level_db, **style)
        each.set_title(title)
        each.xaxis.set_major_locator(MaxNLocator(5, integer=costs[0] == "ports_used", steps=[1, 2, 5, 10]))
    figure.supxlabel(_TITLES[costs[0]])
    figure.supylabel(f"{analysis.level_name} (dB)")
    keys = spread(analysis.values("active") if by == "active" else analysis.variants, MOST_LINES)
    names = [setting_name(by, key) if by == "active" else variant_name(analysis, key) for key in keys]
    legend(figure, [(name, styles[key]) for name, key in zip(names, keys, strict=True)])
    terms = " and ".join(_PHRASES[cost] for cost in costs)
    caption = f"Each point is one run, faded if another is as low with {terms}. The rest form the front."
    yield Plot("front", f"The lowest {analysis.level_name} at each cost", caption + split.note, figure)
