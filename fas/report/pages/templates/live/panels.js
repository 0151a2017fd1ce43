// Drawing on the canvases: the ports, the (u, v) map with its colour bar, and the two cuts.
const INK = "#1c1c1c";
const BLUE = "#0173b2";
const RED = "#d55e00";
const GREY = "#777";

function signed(value, digits) {
  const text = value.toFixed(digits);
  return Number(text) === 0 ? text.replace("-", "") : text.replace("-", "−");
}

// About five round values from `low` to `high`.
function ticks(low, high) {
  const rough = (high - low) / 6;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((each) => each * decade >= rough);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  const digits = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return Array.from({ length: count }, (_, k) => ({
    value: (first + k) * step,
    text: signed((first + k) * step, digits),
  }));
}

// A canvas with a frame, ticks and labels, which converts between its data and its pixels.
class Panel {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
  }

  // Not in a hidden frame, where it has no size.
  get hasRoom() {
    return this.canvas.clientWidth > 150;
  }

  // Each axis is {label, low, high}. Whatever is drawn next stays within the frame.
  begin(x, y, isSquare) {
    const { canvas, context } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = Math.round(width * devicePixelRatio); // which also clears it
    canvas.height = Math.round(height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    const room = { width: width - 56 - 58, height: height - 10 - 46 };
    const side = Math.min(room.width, room.height);
    this.frame = { left: 56, top: 10, ...(isSquare ? { width: side, height: side } : room) };
    [this.x, this.y] = [x, y];
    this.drawAxes();
    context.save();
    context.beginPath();
    context.rect(this.frame.left, this.frame.top, this.frame.width, this.frame.height);
    context.clip();
  }

  end() {
    const { left, top, width, height } = this.frame;
    this.context.restore();
    this.context.strokeRect(left, top, width, height);
  }

  drawAxes() {
    const { context, x, y } = this;
    const { left, top, width, height } = this.frame;
    Object.assign(context, {
      font: "13px system-ui, sans-serif",
      fillStyle: INK,
      strokeStyle: INK,
      textBaseline: "middle",
    });
    context.textAlign = "center";
    for (const { value, text } of ticks(x.low, x.high)) {
      const [across] = this.pixel(value, 0);
      context.fillRect(across - 0.5, top + height, 1, 4);
      context.fillText(text, across, top + height + 14);
    }
    context.fillText(x.label, left + width / 2, top + height + 32);
    this.uprightText(y.label, 9);
    context.textAlign = "right";
    for (const { value, text } of ticks(y.low, y.high)) {
      const [, down] = this.pixel(0, value);
      context.fillRect(left - 4, down - 0.5, 4, 1);
      context.fillText(text, left - 7, down);
    }
  }

  uprightText(text, across) {
    const { context } = this;
    context.save();
    context.textAlign = "center";
    context.translate(across, this.frame.top + this.frame.height / 2);
    context.rotate(-TURN / 4);
    context.fillText(text, 0, 0);
    context.restore();
  }

  pixel(x, y) {
    const { left, top, width, height } = this.frame;
    return [
      left + (width * (x - this.x.low)) / (this.x.high - this.x.low),
      top + (height * (this.y.high - y)) / (this.y.high - this.y.low),
    ];
  }

  // The data under a pointer.
  pointedAt(event) {
    const { left, top, width, height } = this.frame;
    const box = this.canvas.getBoundingClientRect();
    return [
      this.x.low + ((event.clientX - box.left - left) / width) * (this.x.high - this.x.low),
      this.y.high - ((event.clientY - box.top - top) / height) * (this.y.high - this.y.low),
    ];
  }

  // A point that holds NaN is left out.
  line(points, colour, width = 1, dashes = []) {
    const { context } = this;
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.setLineDash(dashes);
    context.beginPath();
    for (const point of points) {
      context.lineTo(...this.pixel(...point));
    }
    context.stroke();
  }

  // The radius is in pixels. With a `width`, it is a ring.
  dot(x, y, radius, colour, width = 0) {
    const { context } = this;
    Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: width });
    context.setLineDash([]);
    context.beginPath();
    context.arc(...this.pixel(x, y), radius, 0, TURN);
    if (width) {
      context.stroke();
    } else {
      context.fill();
    }
  }

  // The arms are in pixels, and run along the axes or along the diagonals.
  cross(x, y, arm, colour, width, isDiagonal = false) {
    const { context } = this;
    const [across, down] = this.pixel(x, y);
    const slant = isDiagonal ? arm : 0;
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.setLineDash([]);
    context.beginPath();
    context.moveTo(across - arm, down - slant);
    context.lineTo(across + arm, down + slant);
    context.moveTo(across - slant, down + arm);
    context.lineTo(across + slant, down - arm);
    context.stroke();
  }
}

// `chosen` is the port under the keyboard's cursor, if any.
function drawPorts(panel, design, failed, chosen) {
  const { centre, reach, spacing } = design.extent;
  const axis = (label, middle) => ({ label, low: middle - reach, high: middle + reach });
  panel.begin(axis("x (λ)", centre[0]), axis("y (λ)", centre[1]), true);
  const radius = Math.min(Math.max((0.45 * spacing * panel.frame.width) / (2 * reach), 1.5), 7);
  panel.context.fillStyle = "#bbb";
  for (const [x, y] of design.idlePorts) {
    const [across, down] = panel.pixel(x, y);
    panel.context.fillRect(across - 0.9, down - 0.9, 1.8, 1.8); // much quicker than a circle
  }
  for (const [x, y] of design.forbiddenPorts) {
    panel.cross(x, y, Math.max(0.6 * radius, 2), GREY, 1, true);
  }
  for (const port of design.ports) {
    for (const [dx, dy] of design.block) {
      if (failed.has(port)) {
        panel.cross(port.x + dx, port.y + dy, Math.max(radius, 4), RED, 2, true);
      } else {
        panel.dot(port.x + dx, port.y + dy, Math.max(radius * Math.sqrt(port.amplitude), 1), INK);
      }
    }
  }
  if (chosen) {
    panel.dot(chosen.x, chosen.y, radius + 4, BLUE, 2);
  }
  panel.end();
}

// `shades` holds an index into the colours for each direction of the mesh `us` × `vs`.
function drawMap(panel, design, { us, vs, shades }) {
  panel.begin({ label: "u", low: -1, high: 1 }, { label: "v", low: -1, high: 1 }, true);
  const { context } = panel;
  const colours = new Uint32Array(bytesOf(design.colours).buffer);
  const image = new ImageData(us.length, vs.length);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0, k = 0; i < us.length; i++) {
    for (let j = vs.length - 1; j >= 0; j--) {
      pixels[j * us.length + i] = colours[shades[k++]];
    }
  }
  const [halfU, halfV] = [(us[1] - us[0]) / 2, (vs[1] - vs[0]) / 2];
  const [left, top] = panel.pixel(us[0] - halfU, vs.at(-1) + halfV);
  const [right, bottom] = panel.pixel(us.at(-1) + halfU, vs[0] - halfV);
  context.beginPath();
  context.arc(...panel.pixel(0, 0), panel.frame.width / 2, 0, TURN);
  context.clip();
  context.drawImage(asCanvas(image), left, top, right - left, bottom - top);
  panel.end();
  drawColourBar(panel, colours, design.floorDb);
}

function asCanvas(image) {
  const canvas = Object.assign(document.createElement("canvas"), {
    width: image.width,
    height: image.height,
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

function drawColourBar(panel, colours, floorDb) {
  const { context, frame } = panel;
  const left = frame.left + frame.width + 8;
  const image = new ImageData(1, colours.length);
  new Uint32Array(image.data.buffer).set(colours.slice().reverse());
  context.drawImage(asCanvas(image), left, frame.top, 10, frame.height);
  context.textAlign = "left";
  for (const { value, text } of ticks(floorDb, 0)) {
    context.fillText(value ? text : "0 dB", left + 14, frame.top + (frame.height * value) / floorDb);
  }
}

// Over the map: the beam, the worst lobe, and the edges of the view, the main lobe, the zones and the coverage.
function drawMarks(panel, design, beam, mainLobe, peak) {
  const { rim } = design.region;
  const view = rim < 1 ? [{ centre: [0, 0], halfWidths: [rim, rim], isRound: true }] : [];
  const outline = ({ edge }) =>
    Array.from({ length: 241 }, (_, k) => edge(k / 240)).map(({ u, v }) => [u, v]);
  const { context } = panel;
  context.save();
  context.beginPath();
  context.arc(...panel.pixel(0, 0), panel.frame.width / 2, 0, TURN);
  context.clip();
  for (const shape of [...view, ...design.zones]) {
    panel.line(outline(new Shape(shape)), "white", 1, [4, 3]);
  }
  if (design.coverage) {
    panel.line(outline(new Shape(design.coverage.shape)), INK, 1);
  }
  if (mainLobe) {
    panel.line(outline(mainLobe), "white", 1);
  }
  context.restore();
  for (const [colour, width] of [
    [INK, 3.5],
    ["white", 1.5],
  ]) {
    panel.cross(beam.u, beam.v, 9, colour, width);
    if (peak) {
      panel.dot(peak.u, peak.v, 7, colour, width);
    }
  }
}

// `levels` are [direction, dB] pairs, and so is each of a mask's `limits`.
function drawCut(panel, label, levels, limits, floorDb, psllDb) {
  const highest = levels.reduce((most, [, level]) => Math.max(most, level), 0);
  panel.begin(
    { label, low: -1, high: 1 },
    { label: "Pattern (dB)", low: floorDb, high: Math.min(highest, 20) + 2 },
    false,
  );
  panel.line(
    levels.map(([direction, level]) => [direction, Math.max(level, floorDb - 10)]),
    BLUE,
    1.2,
  );
  for (const limit of limits) {
    panel.line(limit, RED, 1.2);
  }
  if (psllDb !== null) {
    panel.line(
      [
        [-1, psllDb],
        [1, psllDb],
      ],
      INK,
      1,
      [5, 3],
    );
  }
  panel.end();
}
