// What the user has set, and what each control, key and pointer does to it. pages/live.py makes `design`.
const byId = (id) => document.getElementById(id);
const design = JSON.parse(byId("design").textContent);
const element = elementPower(design.element);
const panels = Object.fromEntries(["ports", "map", "cut-u", "cut-v"].map((id) => [id, new Panel(byId(id))]));
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const KEY_STEP = 0.02; // in u or v
const CLICK_PIXELS = 12; // how near a port a click must be

const settings = { ...design.start }; // theta and phi in degrees, and the frequency's ratio
const failed = new Set();
let chosenPort = null; // under the keyboard's cursor
let pattern = null;

function beamOf({ theta, phi }) {
  const sine = Math.sin(theta * DEGREE);
  return { u: sine * Math.cos(phi * DEGREE), v: sine * Math.sin(phi * DEGREE) };
}

function anglesOf({ u, v }) {
  const theta = Math.asin(Math.min(Math.hypot(u, v), 1)) / DEGREE;
  return { theta, phi: theta < 1e-6 ? 0 : (Math.atan2(v, u) / DEGREE + 360) % 360 };
}

function directionText(direction) {
  const { theta, phi } = anglesOf(direction);
  return `u ${signed(direction.u, 3)}, v ${signed(direction.v, 3)} (θ ${signed(theta, 1)}°, φ ${signed(phi, 1)}°)`;
}

function currentPattern() {
  const beam = beamOf(settings);
  const working = design.ports.filter((port) => !failed.has(port) && port.amplitude > 0);
  const driven = design.phaseBits
    ? working.map((port) => roundedPort(port, beam, design.phaseBits))
    : working;
  const { ratio } = settings;
  const pointing = design.squints ? { u: beam.u / ratio, v: beam.v / ratio } : beam;
  return new Pattern(driven, withBlock(element, design.block, ratio), pointing, ratio, design.referencePower);
}

// The map's shades, and the peak sidelobe as {u, v, power}.
function mapAndPeak() {
  const { stored, sampling } = design;
  if (stored) {
    const axis = Array.from({ length: stored.side }, (_, k) => (2 * k) / (stored.side - 1) - 1);
    return [{ us: axis, vs: axis, shades: bytesOf(stored.shades) }, stored.peak];
  }
  const axis = (coordinate, beam) =>
    samples(-1.01, 1.01, pattern.step(coordinate, sampling.perLobe, sampling.across), beam);
  const map = pattern.mesh(axis(pattern.x, pattern.beam.u), axis(pattern.y, pattern.beam.v));
  const shades = new Uint8ClampedArray(map.power.length);
  if (!pattern.hasBeam) {
    return [{ ...map, shades }, null];
  }
  for (let k = 0; k < shades.length; k++) {
    shades[k] = 255 * (1 - decibels(map.power[k]) / design.floorDb);
  }
  return [{ ...map, shades }, new Sidelobes(pattern, design.region).peak(map)];
}

// [direction, dB] pairs through the beam, along u or along v.
function cutLevels(along) {
  const { beam } = pattern;
  const [coordinate, across] = along === "u" ? [pattern.x, beam.v] : [pattern.y, beam.u];
  const step = Math.max(pattern.step(coordinate, FINE, 600), 2 / 4000);
  const directions = samples(-1, 1, step, beam[along]).filter((each) => Math.hypot(each, across) <= 1);
  const { power } = along === "u" ? pattern.mesh(directions, [across]) : pattern.mesh([across], directions);
  return pattern.hasBeam ? directions.map((each, k) => [each, decibels(power[k])]) : [];
}

function redraw() {
  pattern = currentPattern();
  const [map, peak] = mapAndPeak();
  const psllDb = peak && decibels(peak.power);
  drawPorts(panels.ports, design, failed, chosenPort);
  drawMap(panels.map, design, map);
  drawMarks(panels.map, design, pattern.beam, peak);
  for (const [along, across] of ["uv", "vu"]) {
    const label = `${along} (at ${across} = ${signed(pattern.beam[across], 2)})`;
    drawCut(panels[`cut-${along}`], label, cutLevels(along), design.limits[along], design.floorDb, psllDb);
  }

  const without = pattern.hasBeam ? "No lobe counts." : "Nothing is radiated towards the beam.";
  byId("psll").textContent = peak ? `${signed(psllDb, 2)} dB` : "none";
  byId("worst").textContent = peak ? `Worst lobe at ${directionText(peak)}` : without;
  byId("failed").textContent = `${failed.size} of ${design.ports.length} failed`;
  byId("hertz").textContent = design.frequencyHz
    ? `${Number(((settings.ratio * design.frequencyHz) / 1e9).toPrecision(4))} GHz`
    : "";
  for (const input of document.querySelectorAll("input")) {
    input.value = Number(settings[input.name].toFixed(input.name === "ratio" ? 3 : 2));
  }
}

// So that the beam points there at the frequency that is set.
function steerTo({ u, v }) {
  const scale = design.squints ? settings.ratio : 1;
  const { theta, phi } = anglesOf({ u: u * scale, v: v * scale });
  Object.assign(settings, { theta: Math.min(theta, Number(byId("theta").max)), phi });
  redraw();
}

function toggle(port) {
  if (!failed.delete(port)) {
    failed.add(port);
  }
  redraw();
  readPort(port);
}

function readDirection(direction) {
  const isVisible = Math.hypot(direction.u, direction.v) <= 1 && pattern.hasBeam;
  const level = Math.max(decibels(pattern.power(direction.u, direction.v)), -200);
  byId("readout").textContent = isVisible ? `${directionText(direction)}: ${signed(level, 2)} dB` : "";
}

function readPort(port) {
  const state = failed.has(port)
    ? "failed"
    : `amplitude ${signed(port.amplitude, 3)}, phase ${signed(port.phase / DEGREE, 1)}°`;
  byId("readout").textContent = `Port at x ${signed(port.x, 3)} λ, y ${signed(port.y, 3)} λ: ${state}`;
}

function leastBy(items, cost) {
  return items.reduce((best, item) => (best === null || cost(item) < cost(best) ? item : best), null);
}

function portUnder(event) {
  const panel = panels.ports;
  const [x, y] = panel.pointedAt(event);
  const distance = (port) =>
    Math.min(...design.block.map(([dx, dy]) => Math.hypot(port.x + dx - x, port.y + dy - y)));
  const nearest = leastBy(design.ports, distance);
  return (distance(nearest) * panel.frame.width) / (2 * design.extent.reach) <= CLICK_PIXELS ? nearest : null;
}

// The next port in an arrow's direction, where straight ahead counts as nearer than to the side.
function portBeyond(from, [dx, dy]) {
  const ahead = (port) => (port.x - from.x) * dx + (port.y - from.y) * dy;
  const aside = (port) => Math.abs((port.x - from.x) * dy - (port.y - from.y) * dx);
  const candidates = design.ports.filter((port) => ahead(port) > 1e-9);
  return leastBy(candidates, (port) => ahead(port) + 2 * aside(port)) ?? from;
}

function choose(port) {
  chosenPort = port;
  drawPorts(panels.ports, design, failed, chosenPort);
  if (port) {
    readPort(port);
  }
}

function listenForReading() {
  byId("map").addEventListener("pointermove", (event) => {
    const [u, v] = panels.map.pointedAt(event);
    readDirection({ u, v });
  });
  for (const along of ["u", "v"]) {
    byId(`cut-${along}`).addEventListener("pointermove", (event) => {
      readDirection({ ...pattern.beam, [along]: panels[`cut-${along}`].pointedAt(event)[0] });
    });
  }
  byId("ports").addEventListener("pointermove", (event) => {
    const port = portUnder(event);
    if (port) {
      readPort(port);
    }
  });
}

function listenForSteering() {
  for (const input of document.querySelectorAll("input")) {
    // A number is taken when it is typed whole, and a slider as it moves.
    input.addEventListener(input.type === "range" ? "input" : "change", () => {
      if (Number.isFinite(input.valueAsNumber)) {
        settings[input.name] = Math.min(Math.max(input.valueAsNumber, Number(input.min)), Number(input.max));
      }
      redraw();
    });
  }
  byId("reset").addEventListener("click", () => {
    Object.assign(settings, design.start);
    redraw();
  });
  const map = byId("map");
  let isDragging = false;
  for (const ending of ["pointerup", "pointercancel"]) {
    addEventListener(ending, () => (isDragging = false));
  }
  map.addEventListener("pointerdown", (event) => {
    const [u, v] = panels.map.pointedAt(event);
    if (event.button === 0 && Math.hypot(u, v) <= 1) {
      isDragging = true;
      map.setPointerCapture(event.pointerId); // so that a drag may leave the map
      steerTo({ u, v });
    }
  });
  map.addEventListener("pointermove", (event) => {
    if (isDragging) {
      const [u, v] = panels.map.pointedAt(event);
      steerTo({ u, v });
    }
  });
  map.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (arrow) {
      event.preventDefault();
      steerTo({ u: pattern.beam.u + KEY_STEP * arrow[0], v: pattern.beam.v + KEY_STEP * arrow[1] });
    }
  });
}

function listenForFailures() {
  const ports = byId("ports");
  ports.addEventListener("click", (event) => {
    const port = portUnder(event);
    if (port) {
      chosenPort = port;
      toggle(port);
    }
  });
  const [x, y] = design.extent.centre;
  ports.addEventListener("focus", () =>
    choose(chosenPort ?? leastBy(design.ports, (port) => Math.hypot(port.x - x, port.y - y))),
  );
  ports.addEventListener("blur", () => choose(null));
  ports.addEventListener("keydown", (event) => {
    if (ARROWS[event.key]) {
      event.preventDefault();
      choose(portBeyond(chosenPort, ARROWS[event.key]));
    } else if (event.key === "Enter" || event.key === " ") {
      event.preventDefault();
      toggle(chosenPort);
    }
  });
  byId("restore").addEventListener("click", () => {
    failed.clear();
    redraw();
  });
}

redraw();
addEventListener("resize", redraw);
if (!design.stored) {
  listenForSteering();
  listenForFailures();
}
listenForReading();
