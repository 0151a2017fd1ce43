// The pattern of the working ports, for one beam at one frequency. docs/definitions.md has the formulas:
// power = |Σ w·exp(j2π·r·(x·Δu + y·Δv))|² / |Σ w|², times the element's power over that at the beam,
// where Δ is the offset from the beam and r = f/f0.
const TURN = 2 * Math.PI;
const DEGREE = Math.PI / 180;

function decibels(power) {
  return 10 * Math.log10(power);
}

function complexes(count) {
  return { real: new Float64Array(count), imag: new Float64Array(count) };
}

function bytesOf(base64) {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

// The element's power as a function of (u, v); null for an isotropic one.
function elementPower(element) {
  if (element.field) {
    return tabulatedPower(element);
  }
  if (element.exponent) {
    return (u, v) => Math.max(1 - u * u - v * v, 0) ** element.exponent;
  }
  return null;
}

// The same for a port that feeds elements at these offsets in phase. They lie in rows and columns about it.
function withBlock(element, offsets, ratio) {
  if (offsets.length === 1) {
    return element;
  }
  const [xs, ys] = [0, 1].map((axis) => [...new Set(offsets.map((offset) => offset[axis]))]);
  const field = (places, sine) =>
    places.reduce((sum, place) => sum + Math.cos(TURN * ratio * place * sine), 0) / places.length;
  return (u, v) => (field(xs, u) * field(ys, v)) ** 2 * (element ? element(u, v) : 1);
}

// The table holds the field for θ from 0 to 90° (rows) and φ from 0 to 360° (columns). It is read bilinearly.
function tabulatedPower({ field, rows, columns }) {
  const table = new Uint16Array(bytesOf(field).buffer);
  return (u, v) => {
    const i = (Math.asin(Math.min(Math.sqrt(u * u + v * v), 1)) / (TURN / 4)) * (rows - 1);
    const j = ((Math.atan2(v, u) / TURN + 1) % 1) * (columns - 1);
    const row = Math.min(Math.floor(i), rows - 2);
    const column = Math.min(Math.floor(j), columns - 2);
    const along = (start) => table[start] * (column + 1 - j) + table[start + 1] * (j - column);
    const start = row * columns + column;
    return (along(start) * (row + 1 - i) + along(start + columns) * (i - row)) ** 2;
  };
}

// The ports of a lattice share few values of x and of y, so each phasor is computed once for all of them.
class Coordinate {
  constructor(ofPorts) {
    this.values = [...new Set(ofPorts)].sort((a, b) => a - b);
    const places = new Map(this.values.map((value, place) => [value, place]));
    this.placeOf = Int32Array.from(ofPorts, (value) => places.get(value));
    this.span = this.values.length ? this.values.at(-1) - this.values[0] : 0;
    this.scratch = complexes(this.values.length); // for one direction, where allocating would take longest
  }

  // exp(j·rate·value) for each value (rows) and each rate (columns). Each is the one before, turned by their
  // gap, so a lattice needs few sines.
  phasors(rates, into = complexes(this.values.length * rates.length)) {
    const { values } = this;
    for (let column = 0; column < rates.length; column++) {
      let real = Math.cos(rates[column] * values[0]);
      let imag = Math.sin(rates[column] * values[0]);
      let [gap, cosine, sine] = [0, 1, 0];
      for (let row = 0; row < values.length; row++) {
        const next = row ? values[row] - values[row - 1] : 0;
        if (Math.abs(next - gap) > 1e-12) {
          gap = next;
          cosine = Math.cos(rates[column] * gap);
          sine = Math.sin(rates[column] * gap);
        }
        const turnedReal = real * cosine - imag * sine;
        imag = real * sine + imag * cosine;
        real = turnedReal;
        into.real[row * rates.length + column] = real;
        into.imag[row * rates.length + column] = imag;
      }
    }
    return into;
  }
}

function steeringPhase(port, beam) {
  return -TURN * (port.x * beam.u + port.y * beam.v);
}

// The weight on top of the steering, once a shifter of so many bits has rounded the whole phase.
function roundedPort(port, beam, bits) {
  const step = TURN / 2 ** bits;
  const steering = steeringPhase(port, beam);
  return { ...port, phase: step * Math.floor((port.phase + steering) / step + 0.5 + 1e-9) - steering };
}

class Pattern {
  // Each port is {x, y, amplitude, phase}, in wavelengths and radians, and the beam is {u, v}.
  constructor(ports, element, beam, ratio) {
    this.ports = ports;
    this.element = element;
    this.beam = beam;
    this.ratio = ratio;
    this.x = new Coordinate(ports.map((port) => port.x));
    this.y = new Coordinate(ports.map((port) => port.y));
    this.real = Float64Array.from(ports, (port) => port.amplitude * Math.cos(port.phase));
    this.imag = Float64Array.from(ports, (port) => port.amplitude * Math.sin(port.phase));
    const sum = (values) => values.reduce((total, value) => total + value, 0);
    const atBeam = sum(this.real) ** 2 + sum(this.imag) ** 2;
    const inPhase = sum(ports.map((port) => port.amplitude)) ** 2;
    this.reference = atBeam * (element ? element(beam.u, beam.v) : 1);
    this.inPhaseShare = Math.sqrt(atBeam / inPhase);
    const isVisible = Math.hypot(beam.u, beam.v) <= 1 + 1e-9; // it may squint beyond the horizon
    this.hasBeam = isVisible && atBeam > 1e-10 * inPhase && this.reference > 1e-12 * atBeam;
  }

  // Levels refer to the beam, until this moves their 0 dB: to the top of a shaped beam's ripple.
  referTo(levelDb) {
    this.reference *= 10 ** (levelDb / 10);
  }

  // The step in u or v that puts so many samples on each lobe, and at least `across` on the whole map.
  step(coordinate, perLobe, across) {
    return Math.min(1 / (perLobe * this.ratio * coordinate.span), 2 / across);
  }

  // How far the ports' phases spread in this direction, in turns.
  turns(u, v) {
    let [least, most] = [Infinity, -Infinity];
    for (const port of this.ports) {
      const path = port.x * (u - this.beam.u) + port.y * (v - this.beam.v);
      least = Math.min(least, path);
      most = Math.max(most, path);
    }
    return this.ratio * (most - least);
  }

  power(u, v) {
    const alongX = this.x.phasors([TURN * this.ratio * (u - this.beam.u)], this.x.scratch);
    const alongY = this.y.phasors([TURN * this.ratio * (v - this.beam.v)], this.y.scratch);
    let real = 0;
    let imag = 0;
    for (let n = 0; n < this.real.length; n++) {
      const i = this.x.placeOf[n];
      const j = this.y.placeOf[n];
      const cosine = alongX.real[i] * alongY.real[j] - alongX.imag[i] * alongY.imag[j];
      const sine = alongX.real[i] * alongY.imag[j] + alongX.imag[i] * alongY.real[j];
      real += this.real[n] * cosine - this.imag[n] * sine;
      imag += this.real[n] * sine + this.imag[n] * cosine;
    }
    return ((real * real + imag * imag) * (this.element ? this.element(u, v) : 1)) / this.reference;
  }

  // The power at every (us[i], vs[j]), as power[i * vs.length + j].
  mesh(us, vs) {
    const rates = (directions, beam) => directions.map((each) => TURN * this.ratio * (each - beam));
    const x = { coordinate: this.x, rates: rates(us, this.beam.u), stride: vs.length };
    const y = { coordinate: this.y, rates: rates(vs, this.beam.v), stride: 1 };
    const power =
      this.x.values.length <= this.y.values.length ? this.sumByLines(x, y) : this.sumByLines(y, x);
    for (let i = 0, k = 0; i < us.length; i++) {
      for (let j = 0; j < vs.length; j++, k++) {
        power[k] *= (this.element ? this.element(us[i], vs[j]) : 1) / this.reference;
      }
    }
    return { us, vs, power };
  }

  // |AF|² in two passes: first over the ports of each line that shares an `outer` value, then over the lines.
  sumByLines(outer, inner) {
    const lines = outer.coordinate.values.length;
    const width = inner.rates.length;
    const along = inner.coordinate.phasors(inner.rates);
    const ofLines = complexes(lines * width);
    for (let n = 0; n < this.real.length; n++) {
      const [to, from] = [outer.coordinate.placeOf[n] * width, inner.coordinate.placeOf[n] * width];
      addScaled(ofLines, to, this.real[n], this.imag[n], along, from, width);
    }

    const across = outer.coordinate.phasors(outer.rates);
    const power = new Float64Array(outer.rates.length * width);
    const sum = complexes(width);
    const { real, imag } = sum;
    for (let i = 0; i < outer.rates.length; i++) {
      real.fill(0);
      imag.fill(0);
      for (let line = 0; line < lines; line++) {
        const k = line * outer.rates.length + i;
        addScaled(sum, 0, across.real[k], across.imag[k], ofLines, line * width, width);
      }
      for (let j = 0; j < width; j++) {
        power[i * outer.stride + j * inner.stride] = real[j] * real[j] + imag[j] * imag[j];
      }
    }
    return power;
  }
}

// sum[to + j] += (a + jb) · term[from + j], for `count` complex numbers.
function addScaled(sum, to, a, b, term, from, count) {
  const { real: sumReal, imag: sumImag } = sum;
  const { real: termReal, imag: termImag } = term;
  for (let j = 0; j < count; j++) {
    const real = termReal[from + j];
    const imag = termImag[from + j];
    sumReal[to + j] += a * real - b * imag;
    sumImag[to + j] += a * imag + b * real;
  }
}

// Values `step` apart that include `anchor`, and reach at least from `start` to `stop`.
function samples(start, stop, step, anchor) {
  const first = Math.floor((start - anchor) / step);
  const last = Math.ceil((stop - anchor) / step);
  return Array.from({ length: last - first + 1 }, (_, k) => anchor + (first + k) * step);
}
