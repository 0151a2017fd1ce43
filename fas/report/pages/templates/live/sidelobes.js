// The peak sidelobe of a Pattern. It lies at the top of a lobe, or on an edge of the region that counts: the
// rim of the view, the main lobe's edge, or a cut. Samples find the highest of each, and a climb refines them.
const NEAR_LOBES = 5; // a taper makes the lobes this near the beam narrow, so they get finer samples
const FINE = 16; // samples on a lobe
const MOST_CLIMBS = 24;
const WORTH_A_CLIMB = 0.85; // of the highest power so far
const ANY_DIP = 1.002;
const DEEP_DIP = 2;
const BROADENED = 0.98; // of the field that ports in phase would give; below it, the beam may have several tops
const NOISE = 1e-12; // to the first null, a lower top is one of rounding

class Sidelobes {
  // `region` is {shape, halfWidths, rim, cuts}; a half-width of null is unlimited, as across a linear array.
  constructor(pattern, region) {
    this.pattern = pattern;
    this.region = region;
    this.toFirstNull = region.shape === "first-null";
    [this.halfU, this.halfV] = region.halfWidths.map((half) => (half === null ? 3 : half / pattern.ratio));
    this.isBroad = pattern.inPhaseShare < BROADENED;
    this.isEllipse = region.shape === "ellipse" && !region.halfWidths.includes(null);
    this.stepU = pattern.step(pattern.x, FINE, 600);
    this.stepV = pattern.step(pattern.y, FINE, 600);
  }

  // {u, v, power}, or null if no lobe counts. `map` is the pattern's mesh of the whole view.
  peak(map) {
    const starts = this.region.cuts ? this.onCuts() : [...this.onMeshes(map), ...this.onEdges()];
    starts.sort((a, b) => b.power - a.power);
    let [best, climbs, beamTop] = [null, 0, null];
    for (const start of starts) {
      if (climbs === MOST_CLIMBS || start.power < WORTH_A_CLIMB * (best?.power ?? 0)) {
        break;
      }
      const top = start.climb();
      if (!this.counts(top)) {
        continue;
      }
      if (this.toFirstNull && this.isInBeam(top)) {
        // The beam's direction may lie in the dip of a split beam, and then only the highest top is its own.
        beamTop ??= top;
        if (top.power < DEEP_DIP || !this.hasDip(beamTop, top)) {
          continue;
        }
      }
      climbs++;
      best = best && best.power >= top.power ? best : top;
    }
    return best && !(this.toFirstNull && best.power < NOISE) ? this.inPlaneOfLine(best) : null;
  }

  // The lobe of a line of isotropic ports is a cone, and is named where it meets the plane of their axis.
  inPlaneOfLine(top) {
    const { element, x, y } = this.pattern;
    return element ? top : { ...top, u: x.span ? top.u : 0, v: y.span ? top.v : 0 };
  }

  // Whether a direction is in view, and outside a box or an ellipse.
  counts({ u, v }) {
    const inView = Math.hypot(u, v) <= this.region.rim + 1e-9;
    const { beam } = this.pattern;
    return (
      inView &&
      (this.toFirstNull || this.norm((u - beam.u) / this.halfU, (v - beam.v) / this.halfV) >= 1 - 1e-9)
    );
  }

  norm(a, b) {
    return this.isEllipse ? Math.hypot(a, b) : Math.max(Math.abs(a), Math.abs(b));
  }

  // Whether no dip parts a top from the beam.
  isInBeam(top) {
    const isLower = !this.isBroad && this.pattern.turns(top.u, top.v) >= 0.5 && top.power < 0.99;
    return !isLower && !this.hasDip({ ...this.pattern.beam, power: 1 }, top);
  }

  // On the straight way to a top. Within half a turn of phase, or in a broadened beam, only a deep dip counts.
  hasDip(from, top) {
    const { pattern } = this;
    const [du, dv] = [top.u - from.u, top.v - from.v];
    const turns = pattern.turns(pattern.beam.u + du, pattern.beam.v + dv);
    const steps = Math.ceil(FINE * turns + (pattern.element ? 200 * Math.hypot(du, dv) : 0));
    let highest = from.power;
    for (let step = 1; step < steps; step++) {
      const power = pattern.power(from.u + (du * step) / steps, from.v + (dv * step) / steps);
      if (power * (turns < 0.5 || this.isBroad ? DEEP_DIP : ANY_DIP) < Math.min(highest, top.power)) {
        return true;
      }
      highest = Math.max(highest, power);
    }
    return false;
  }

  // Where the main lobe's box or ellipse ends, `turn` of the way round it.
  mainLobeEdge(turn) {
    const [a, b] = [Math.cos(TURN * turn), Math.sin(TURN * turn)];
    const { beam } = this.pattern;
    return { u: beam.u + (this.halfU * a) / this.norm(a, b), v: beam.v + (this.halfV * b) / this.norm(a, b) };
  }

  onMeshes(map) {
    const { beam } = this.pattern;
    const near = (centre, step) => {
      const reach = NEAR_LOBES * FINE * step;
      return samples(centre - reach, centre + reach, step, centre);
    };
    const nearBeam = this.pattern.mesh(near(beam.u, this.stepU), near(beam.v, this.stepV));
    // A top just inside the rim may have its nearest sample outside.
    return [...meshTops(map), ...meshTops(nearBeam)]
      .filter(({ u, v }) => Math.hypot(u, v) < this.region.rim + 0.02)
      .map((start) => ({ power: start.power, climb: () => this.topAbove(start) }));
  }

  topAbove(start) {
    const anywhere = (u, v) => ({ u, v, power: this.pattern.power(u, v) });
    return climb(anywhere, [start.u, start.v], [this.stepU, this.stepV]);
  }

  onEdges() {
    const { rim } = this.region;
    const onRim = (turn) => ({ u: rim * Math.cos(TURN * turn), v: rim * Math.sin(TURN * turn) });
    const rimTops = this.alongCurve(onRim, Math.ceil((TURN * rim) / (3 * Math.min(this.stepU, this.stepV))));
    if (this.toFirstNull) {
      return rimTops.map((start) => ({ ...start, climb: () => this.topFromRim(start.climb()) }));
    }
    const count = Math.ceil(Math.max(128, (4 * this.halfU) / this.stepU, (4 * this.halfV) / this.stepV));
    return [...rimTops, ...this.alongCurve((turn) => this.mainLobeEdge(turn), count)];
  }

  // A point of the rim is a lobe's top only if the pattern rises towards the rim there.
  topFromRim(onRim) {
    const inwards = 1 - 0.02 * Math.min(this.stepU, this.stepV);
    const within = { u: onRim.u * inwards, v: onRim.v * inwards };
    return this.pattern.power(within.u, within.v) > onRim.power * (1 + 1e-7) ? this.topAbove(within) : onRim;
  }

  onCuts() {
    const { beam } = this.pattern;
    return [
      ...this.alongCurve((share) => ({ u: 2 * share - 1, v: beam.v }), Math.ceil(2 / this.stepU)),
      ...this.alongCurve((share) => ({ u: beam.u, v: 2 * share - 1 }), Math.ceil(2 / this.stepV)),
    ];
  }

  // The tops among `count` samples of a curve, which gives a direction for each share of its length.
  alongCurve(curve, count) {
    const onCurve = (share) => {
      const place = curve(share);
      return { ...place, power: this.counts(place) ? this.pattern.power(place.u, place.v) : -1 };
    };
    const powers = Array.from({ length: count + 1 }, (_, k) => onCurve(k / count).power);
    const tops = [];
    for (const [k, power] of powers.entries()) {
      const [before, after] = [powers[k - 1] ?? -1, powers[k + 1] ?? -1];
      if (power > before && power >= after) {
        const top = () => climb(onCurve, [k / count], [0.5 / count]);
        // Where the curve leaves the region, its samples say little about the level at that end.
        const isAtAnEnd = Math.min(before, after) < 0;
        tops.push({
          power: isAtAnEnd ? top().power : power * parabolaGain(before, power, after),
          climb: top,
        });
      }
    }
    return tops;
  }
}

// The samples that stand above their eight neighbours, each with an estimate of its lobe's top.
function meshTops({ us, vs, power }) {
  const tops = [];
  const row = vs.length;
  for (let i = 1; i < us.length - 1; i++) {
    for (let j = 1, k = i * row + 1; j < row - 1; j++, k++) {
      const here = power[k];
      if (
        here > power[k - 1] &&
        here >= power[k + 1] &&
        here > Math.max(power[k - row - 1], power[k - row], power[k - row + 1]) &&
        here >= Math.max(power[k + row - 1], power[k + row], power[k + row + 1])
      ) {
        const gain =
          parabolaGain(power[k - row], here, power[k + row]) * parabolaGain(power[k - 1], here, power[k + 1]);
        tops.push({ u: us[i], v: vs[j], power: here * gain });
      }
    }
  }
  return tops;
}

// The top of the parabola through three samples of the field, as a power over that of the middle one.
function parabolaGain(before, here, after) {
  const [a, b, c] = [Math.sqrt(before), Math.sqrt(here), Math.sqrt(after)];
  return 2 * b > a + c ? (1 + (a - c) ** 2 / (8 * b * (2 * b - a - c))) ** 2 : 1;
}

// Compass search: go a step along any axis that rises, and halve the steps where none does.
function climb(evaluate, start, steps) {
  let place = start;
  let best = evaluate(...place);
  for (let scale = 1; scale > 0.005;) {
    const before = best;
    for (const [axis, step] of steps.entries()) {
      for (const sign of [-1, 1]) {
        const next = place.map((value, each) => (each === axis ? value + sign * scale * step : value));
        const trial = evaluate(...next);
        if (trial.power > best.power * (1 + 1e-7)) {
          [place, best] = [next, trial];
        }
      }
    }
    scale = best === before ? scale / 2 : scale;
  }
  return best;
}
