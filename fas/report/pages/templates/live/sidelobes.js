// The peak sidelobe of a Pattern. It lies at the top of a lobe, or on an edge of the region that counts: the
// rim of the view, the edge of the main lobe or of a zone, a bend of an envelope, or a cut. Samples find the
// highest of each, and a climb refines them.
const NEAR_LOBES = 5; // a taper makes the lobes this near the beam narrow, so they get finer samples
const FINE = 16; // samples on a lobe
const MOST_CLIMBS = 24;
const WORTH_A_CLIMB = 0.85; // of the highest power so far
const ANY_DIP = 1.002;
const DEEP_DIP = 2;
const BROADENED = 0.98; // of the field that ports in phase would give; below it, the beam may have several tops
const NOISE = 1e-12; // to the first null, a lower top is one of rounding

class Sidelobes {
  // `region` is {mainLobe, toFirstNull, rim, cuts}. With a `zone`, only that Shape counts. With a `measure` of
  // the power and the direction, that takes the place of the power, and it may have `bends` along some edges.
  constructor(pattern, region) {
    this.pattern = pattern;
    this.region = region;
    this.toFirstNull = region.toFirstNull;
    this.isBroad = pattern.inPhaseShare < BROADENED;
    this.stepU = pattern.step(pattern.x, FINE, 600);
    this.stepV = pattern.step(pattern.y, FINE, 600);
  }

  at(place) {
    const power = this.pattern.power(place.u, place.v);
    return { ...place, power: this.region.measure?.(power, place) ?? power };
  }

  // {u, v, power}, or null if no lobe counts. `map` is the pattern's mesh of the whole view; a zone needs none.
  peak(map) {
    const starts = this.region.cuts ? this.onCuts() : [...this.onMeshes(map), ...this.onEdges()];
    starts.sort((a, b) => b.power - a.power);
    let [best, climbs, beamTop] = [null, 0, null];
    for (const start of starts) {
      if (climbs === MOST_CLIMBS || start.power < WORTH_A_CLIMB * (best?.power ?? 0)) {
        break;
      }
      const top = start.climb();
      if (!this.counts(top) || (this.toFirstNull && this.region.zone && this.isOnSkirt(top))) {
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

  // Whether a direction is in view and in any zone, and outside any main lobe that has an edge.
  counts(place) {
    const { rim, zone, mainLobe } = this.region;
    const isInView = Math.hypot(place.u, place.v) <= rim + 1e-9;
    return isInView && (zone?.holds(place) ?? true) && (mainLobe?.reach(place) ?? 1) >= 1 - 1e-6;
  }

  // Whether the pattern falls all the way from the beam to here, which is no top but on a zone's edge.
  isOnSkirt(place) {
    const { pattern } = this;
    const { u, v } = pattern.beam;
    const steps = Math.ceil(FINE * pattern.turns(place.u, place.v));
    for (let step = FINE / 2, before = Infinity; step <= steps; step++) {
      const power = pattern.power(u + ((place.u - u) * step) / steps, v + ((place.v - v) * step) / steps);
      if (power > before) {
        return false;
      }
      before = power;
    }
    return true;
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

  onMeshes(map) {
    const { pattern, stepU, stepV } = this;
    const { rim, zone, measure } = this.region;
    const around = (centre, reach, step) =>
      samples(centre - reach - step, centre + reach + step, step, centre);
    const near = (centre, step) => around(centre, NEAR_LOBES * FINE * step, step);
    const across = (centre, half, step) => around(centre, half, Math.min(2 * step, half / 8) || step);
    const meshes = zone
      ? [pattern.mesh(across(zone.u, zone.halfU, stepU), across(zone.v, zone.halfV, stepV))]
      : [map, pattern.mesh(near(pattern.beam.u, stepU), near(pattern.beam.v, stepV))];
    const measured = ({ us, vs, power }) => {
      const placeOf = (k) => ({ u: us[Math.floor(k / vs.length)], v: vs[k % vs.length] });
      return { us, vs, power: measure ? power.map((each, k) => measure(each, placeOf(k))) : power };
    };
    // A top just inside the rim may have its nearest sample outside.
    return meshes
      .flatMap((mesh) => meshTops(measured(mesh)))
      .filter(({ u, v }) => Math.hypot(u, v) < rim + 0.02)
      .map((start) => ({ power: start.power, climb: () => this.topAbove(start) }));
  }

  topAbove(start) {
    return climb((u, v) => this.at({ u, v }), [start.u, start.v], [this.stepU, this.stepV]);
  }

  onEdges() {
    const { rim, mainLobe, zone, bends = [] } = this.region;
    const onRim = (turn) => ({ u: rim * Math.cos(TURN * turn), v: rim * Math.sin(TURN * turn) });
    let rimTops = this.alongCurve(onRim, Math.ceil((TURN * rim) / (3 * Math.min(this.stepU, this.stepV))));
    if (this.toFirstNull && !zone) {
      rimTops = rimTops.map((start) => ({ ...start, climb: () => this.topFromRim(start.climb()) }));
    }
    const onEdge = ({ edge, halfU, halfV }) =>
      this.alongCurve(edge, Math.ceil(Math.max(128, (4 * halfU) / this.stepU, (4 * halfV) / this.stepV)));
    return [...rimTops, ...[mainLobe, zone, ...bends].filter(Boolean).flatMap(onEdge)];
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
      return this.counts(place) ? this.at(place) : { ...place, power: -1 };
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
