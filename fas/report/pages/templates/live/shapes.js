// Sets of directions {u, v}. Each has an edge: a curve that gives a direction for each share of its length.

// A rectangle or an ellipse.
class Shape {
  constructor({ centre: [u, v], halfWidths: [halfU, halfV], isRound }) {
    Object.assign(this, { u, v, halfU, halfV, isRound });
  }

  // 1 on the edge, and less within. A rectangle may have no width.
  reach({ u, v }) {
    return this.norm((u - this.u) / (this.halfU + 1e-12), (v - this.v) / (this.halfV + 1e-12));
  }

  holds(place) {
    return this.reach(place) <= 1 + 1e-6;
  }

  norm(a, b) {
    return this.isRound ? Math.hypot(a, b) : Math.max(Math.abs(a), Math.abs(b));
  }

  edge = (turn) => {
    const [a, b] = [Math.cos(TURN * turn), Math.sin(TURN * turn)];
    return { u: this.u + (this.halfU * a) / this.norm(a, b), v: this.v + (this.halfV * b) / this.norm(a, b) };
  };
}

// The directions within an angle of the beam. `spans` says whether the array extends along x and along y:
// the beam of a line is a cone about it, so only the sine along it counts.
class Cone {
  constructor(beam, spans, degrees) {
    Object.assign(this, { beam, spans, degrees, halfU: 1, halfV: 1 });
    this.axis = this.unitVector(beam);
  }

  unitVector({ u, v }) {
    const [x, y] = [u * this.spans[0], v * this.spans[1]];
    return [x, y, Math.sqrt(Math.max(1 - x * x - y * y, 0))];
  }

  degreesTo(place) {
    const [x, y, z] = this.unitVector(place);
    return Math.acos(Math.min(x * this.axis[0] + y * this.axis[1] + z * this.axis[2], 1)) / DEGREE;
  }

  reach(place) {
    return this.degreesTo(place) / this.degrees;
  }

  edge = (turn) => {
    const { beam, spans } = this;
    const angle = this.degrees * DEGREE;
    if (!spans[0] || !spans[1]) {
      // Up one side of the fan and down the other, with the turns out of sight.
      const along = Math.asin(spans[0] ? beam.u : beam.v) + (turn < 0.5 ? angle : -angle);
      const [sine, across] = [
        Math.sin(Math.min(Math.max(along, -TURN / 4), TURN / 4)),
        1.1 * Math.cos(TURN * turn),
      ];
      return spans[0] ? { u: sine, v: across } : { u: across, v: sine };
    }
    // Around broadside, then tilted to the beam.
    const [tilt, azimuth] = [Math.acos(this.axis[2]), Math.atan2(beam.v, beam.u)];
    const [a, b] = [Math.sin(angle) * Math.cos(TURN * turn), Math.sin(angle) * Math.sin(TURN * turn)];
    const outwards = a * Math.cos(tilt) + Math.cos(angle) * Math.sin(tilt);
    return {
      u: outwards * Math.cos(azimuth) - b * Math.sin(azimuth),
      v: outwards * Math.sin(azimuth) + b * Math.cos(azimuth),
    };
  };
}

// The main lobe that is in force for this pattern, or null for the first-null rule. A box or an ellipse follows
// the beam and narrows with the frequency; a coverage's stays in place.
function mainLobeOf(pattern, { region, envelope, coverage }) {
  if (region.rule === "first-null") {
    return null;
  }
  if (region.rule === "envelope") {
    return new Cone(pattern.beam, region.spans, envelope.angles[0]);
  }
  const isFixed = region.rule === "coverage";
  return new Shape({
    centre: isFixed ? coverage.shape.centre : [pattern.beam.u, pattern.beam.v],
    halfWidths: region.halfWidths.map((half, axis) =>
      region.spans[axis] ? half / (isFixed ? 1 : pattern.ratio) : 3,
    ),
    isRound: region.isRound,
  });
}

function mainLobeText(mainLobe, { rule, spans }) {
  if (rule === "first-null" || rule === "coverage") {
    return mainLobe ? "beyond the transition" : "beyond the first null";
  }
  if (rule === "envelope") {
    return `beyond ${mainLobe.degrees}°`;
  }
  const [halfU, halfV] = [mainLobe.halfU, mainLobe.halfV].map((half) => Number(half.toPrecision(3)));
  if (!spans[0] || !spans[1]) {
    return spans[0] ? `outside ±${halfU} in u` : `outside ±${halfV} in v`;
  }
  if (mainLobe.isRound && halfU === halfV) {
    return `outside a circle of radius ${halfU}`;
  }
  return `outside ${mainLobe.isRound ? "an ellipse" : "a box"} of ±${halfU} × ±${halfV}`;
}
