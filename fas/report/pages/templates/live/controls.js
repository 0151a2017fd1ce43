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
let readout = () => ""; // gives its text afresh, so that it follows every change
let drawnAt = ""; // the size of the canvases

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

function drivenPort(port) {
  return design.phaseBits ? roundedPort(port, beamOf(settings), design.phaseBits) : port;
}

function currentPattern() {
  const beam = beamOf(settings);
  const working = design.ports.filter((port) => !failed.has(port) && port.amplitude > 0);
  const { ratio } = settings;
  const pointing = design.squints ? { u: beam.u / ratio, v: beam.v / ratio } : beam;
  return new Pattern(working.map(drivenPort), withBlock(element, design.block, ratio), pointing, ratio);
}

// The map's shades, the peak sidelobe as {u, v, power}, and the figures against any zones and masks.
function measured(mainLobe) {
  const { stored, sampling, coverage, envelope, zones } = design;
  if (stored) {
    pattern.referTo(stored.referenceDb);
    const axis = Array.from({ length: stored.side }, (_, k) => (2 * k) / (stored.side - 1) - 1);
    return { ...stored, map: { us: axis, vs: axis, shades: bytesOf(stored.shades) } };
  }
  const [topDb, bottomDb] = coverage && pattern.hasBeam ? rippleBand(pattern, coverage) : [0, NaN];
  pattern.referTo(topDb);
  const axis = (coordinate, beam) =>
    samples(-1.01, 1.01, pattern.step(coordinate, sampling.perLobe, sampling.across), beam);
  const map = pattern.mesh(axis(pattern.x, pattern.beam.u), axis(pattern.y, pattern.beam.v));
  map.shades = new Uint8ClampedArray(map.power.length);
  if (!pattern.hasBeam) {
    return { map, peak: null, zonesDb: [] };
  }
  for (let k = 0; k < map.shades.length; k++) {
    map.shades[k] = 255 * (1 - decibels(map.power[k]) / design.floorDb);
  }
  const region = { ...design.region, mainLobe, toFirstNull: !mainLobe };
  return {
    map,
    peak: new Sidelobes(pattern, region).peak(map),
    zonesDb: zones.map((zone) => highestDb(pattern, withinZone(region, zone))),
    marginDb: envelope && marginDb(pattern, design, map),
    rippleDb: topDb - bottomDb,
  };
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
  const mainLobe = mainLobeOf(pattern, design);
  const figures = measured(mainLobe);
  drawnAt = canvasSize();
  if (panels.map.hasRoom) {
    drawPanels(mainLobe, figures);
  }
  writeFigures(mainLobe, figures);
  for (const input of document.querySelectorAll("input")) {
    input.value = Number(settings[input.name].toFixed(input.name === "ratio" ? 3 : 2));
  }
  read(readout);
}

function canvasSize() {
  return `${byId("map").clientWidth} ${devicePixelRatio}`;
}

function drawPanels(mainLobe, { map, peak }) {
  const { beam } = pattern;
  const psllDb = peak && decibels(peak.power);
  drawPorts(panels.ports, design, failed, chosenPort);
  drawMap(panels.map, design, map);
  drawMarks(panels.map, design, beam, mainLobe, peak);
  for (const [along, across] of ["uv", "vu"]) {
    const levels = cutLevels(along);
    const places = levels.map(([direction]) => ({ ...beam, [along]: direction }));
    const lines = design.region.spans["uv".indexOf(along)]
      ? limitLines(places, beam, design, mainLobe, psllDb)
      : [];
    const limits = lines.map((line) => line.map((levelDb, k) => [levels[k][0], levelDb]));
    const label = `${along} (at ${across} = ${signed(beam[across], 2)})`;
    drawCut(panels[`cut-${along}`], label, levels, limits, design.floorDb, psllDb);
  }
}

function decibelText(levelDb) {
  return Number.isFinite(levelDb) ? `${signed(levelDb, 2)} dB` : "none";
}

function writeFigures(mainLobe, { peak, zonesDb, marginDb, rippleDb }) {
  const without = pattern.hasBeam ? "No lobe counts." : "Nothing is radiated towards the beam.";
  byId("psll").textContent = decibelText(peak && decibels(peak.power));
  byId("rule").textContent =
    (design.region.cuts ? "on the cuts, " : "") + mainLobeText(mainLobe, design.region);
  byId("worst").textContent = peak ? `Worst lobe at ${directionText(peak)}` : without;
  byId("masks").textContent = [
    design.envelope && `Margin to the envelope ${decibelText(marginDb)}`,
    design.coverage && `Ripple ${decibelText(rippleDb)}`,
    zonesDb.length && `Quiet zone${zonesDb.length > 1 ? "s" : ""} ${zonesDb.map(decibelText).join(", ")}`,
  ]
    .filter(Boolean)
    .join(". ");
  byId("failed").textContent = `${failed.size} of ${design.ports.length} failed`;
  byId("hertz").textContent = design.wavelengthM
    ? `λ ${withPrefix(design.wavelengthM / settings.ratio)}m`
    : design.frequencyHz && `${withPrefix(design.frequencyHz * settings.ratio)}Hz`;
}

// 0.0857 as "85.7 m", for a unit to follow.
function withPrefix(value) {
  const thousands = Math.min(Math.max(Math.floor(Math.log10(value) / 3), -3), 4);
  const prefix = ["n", "µ", "m", "", "k", "M", "G", "T"][thousands + 3];
  return `${Number((value / 1000 ** thousands).toPrecision(4))} ${prefix}`;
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

function read(text) {
  readout = text;
  byId("readout").textContent = text();
}

function readDirection(direction) {
  read(() => {
    const isVisible = Math.hypot(direction.u, direction.v) <= 1 && pattern.hasBeam;
    const level = Math.max(decibels(pattern.power(direction.u, direction.v)), -200);
    return isVisible ? `${directionText(direction)}: ${decibelText(level)}` : "";
  });
}

// What feeds the port: its whole phase at f0, with the steering and after any rounding.
function readPort(port) {
  read(() => {
    const { amplitude, phase } = port.feed ?? {
      amplitude: port.amplitude,
      phase: drivenPort(port).phase + steeringPhase(port, beamOf(settings)),
    };
    const degrees = Number(((((phase / DEGREE) % 360) + 360) % 360).toFixed(4)) % 360;
    const state = failed.has(port)
      ? "failed"
      : `amplitude ${signed(amplitude, 3)}, phase ${signed(degrees, 2)}°`;
    return `Port at x ${signed(port.x, 3)} λ, y ${signed(port.y, 3)} λ: ${state}`;
  });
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

// A finger does not hover, so its tap reads too.
function onPointing(id, listener) {
  for (const type of ["pointermove", "pointerup"]) {
    byId(id).addEventListener(type, listener);
  }
}

function listenForReading() {
  onPointing("map", (event) => {
    const [u, v] = panels.map.pointedAt(event);
    readDirection({ u, v });
  });
  for (const along of ["u", "v"]) {
    onPointing(`cut-${along}`, (event) => {
      readDirection({ ...pattern.beam, [along]: panels[`cut-${along}`].pointedAt(event)[0] });
    });
  }
  onPointing("ports", (event) => {
    const port = portUnder(event);
    if (port) {
      readPort(port);
    }
  });
}

// Any φ is a direction, and a negative θ lies on the other side. Other values beyond the slider are refused.
function take(name, value) {
  const { min, max, labels } = byId(name);
  const wanted = { ...settings, [name]: value };
  if (wanted.theta < 0) {
    Object.assign(wanted, { theta: -wanted.theta, phi: wanted.phi + 180 });
  }
  if (wanted.phi < 0 || wanted.phi > 360) {
    wanted.phi = ((wanted.phi % 360) + 360) % 360;
  }
  const isInRange = wanted[name] >= Number(min) && wanted[name] <= Number(max);
  Object.assign(settings, isInRange ? wanted : {});
  redraw();
  if (!isInRange) {
    byId("readout").textContent =
      `${labels[0].textContent} runs from ${min} to ${max}, so it stays as it was.`;
  }
}

function listenForSteering() {
  for (const input of document.querySelectorAll("input")) {
    // A number is taken when it is typed whole, and a slider as it moves.
    input.addEventListener(input.type === "range" ? "input" : "change", () =>
      take(input.name, input.valueAsNumber),
    );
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
  // A finger steers by a tap, so that its swipe can scroll the page.
  for (const type of ["pointerdown", "pointerup"]) {
    map.addEventListener(type, (event) => {
      const [u, v] = panels.map.pointedAt(event);
      const isFinger = event.pointerType !== "mouse";
      if (event.button === 0 && Math.hypot(u, v) <= 1 && isFinger === (type === "pointerup")) {
        isDragging = !isFinger;
        map.setPointerCapture(event.pointerId); // so that a drag may leave the map
        steerTo({ u, v });
      }
    });
  }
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
const fit = () => canvasSize() !== drawnAt && redraw();
addEventListener("resize", fit);
new ResizeObserver(fit).observe(byId("map"));
if (!design.stored) {
  listenForSteering();
  listenForFailures();
}
listenForReading();
