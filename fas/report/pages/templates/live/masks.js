// How a Pattern keeps to its quiet zones, its envelope and its coverage. docs/masks.md defines the figures.

// Linear between the points, and flat beyond them. `xs` rise, and two that are equal make a step.
function interpolated(x, xs, ys) {
  let [low, high] = [-1, xs.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = xs[middle] <= x ? [middle, high] : [low, middle];
  }
  if (low < 0 || high === xs.length) {
    return ys[Math.max(low, 0)];
  }
  return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
}

// At a step, the lower level holds.
function envelopeDb({ angles, levels }, degrees) {
  return Math.min(interpolated(degrees - 1e-5, angles, levels), interpolated(degrees + 1e-5, angles, levels));
}

function profileDb({ shape, axis, places, levels }, { u, v }) {
  const along = shape.isRound ? Math.hypot(u - shape.centre[0], v - shape.centre[1]) : [u, v][axis];
  return interpolated(along, places, levels);
}

// In dB; −Infinity where no direction counts.
function highestDb(pattern, region, map) {
  return decibels(new Sidelobes(pattern, region).peak(map)?.power ?? 0);
}

// A zone counts whole, wherever the view or the cuts end.
function withinZone(region, zone) {
  return { ...region, rim: 1, cuts: false, zone: new Shape(zone) };
}

// The top and the bottom of the level less the profile, in dB.
function rippleBand(pattern, coverage) {
  const over = (power, place) => power / 10 ** (profileDb(coverage, place) / 10);
  const region = withinZone({ mainLobe: null, toFirstNull: false }, coverage.shape);
  return [
    highestDb(pattern, { ...region, measure: over }),
    -highestDb(pattern, { ...region, measure: (power, place) => 1 / over(power, place) }),
  ];
}

// The least distance below the envelope, which each zone lowers by its depth.
function marginDb(pattern, { region, envelope, zones }, map) {
  const cone = (degrees) => new Cone(pattern.beam, region.spans, degrees);
  const mainLobe = cone(envelope.angles[0]);
  const measure = (power, place) => power / 10 ** (envelopeDb(envelope, mainLobe.degreesTo(place)) / 10);
  const beyond = { ...region, mainLobe, toFirstNull: false, bends: envelope.bends.map(cone), measure };
  const inZones = zones.map((zone) => highestDb(pattern, withinZone(beyond, zone)) + zone.depthDb);
  return -Math.max(highestDb(pattern, beyond, map), ...inZones);
}

// The lines that bound the pattern at these places along a cut: the upper limit, and any lower one.
// Each has a level in dB for each place, or NaN.
function limitLines(places, beam, { region, envelope, coverage, zones }, mainLobe, psllDb) {
  if (envelope) {
    const cone = new Cone(beam, region.spans, envelope.angles[0]);
    const depthDb = (place) =>
      Math.max(0, ...zones.map((zone) => zone.depthDb * new Shape(zone).holds(place)));
    const limitDb = (place) => envelopeDb(envelope, cone.degreesTo(place)) - depthDb(place);
    return [places.map((place) => (cone.reach(place) < 1 ? 100 : limitDb(place)))];
  }
  if (!coverage) {
    return [];
  }
  const shape = new Shape(coverage.shape);
  const besideDb = (place) => (mainLobe.reach(place) < 1 ? 0 : psllDb);
  return [
    places.map((place) => (shape.holds(place) ? profileDb(coverage, place) : besideDb(place))),
    places.map((place) => (shape.holds(place) ? profileDb(coverage, place) - coverage.rippleDb : NaN)),
  ];
}
