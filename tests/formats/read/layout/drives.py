"""Driven arrays in the forms that people publish, written from their formulas."""

import json

import numpy as np
import scipy.io
from scipy.signal.windows import chebwin, taylor

X = np.arange(24) / 2
TAPER = chebwin(24, 30)
STEERED = TAPER * np.exp(-2j * np.pi * X * np.sin(np.radians(20)))
PLANE = np.argwhere(np.ones((6, 6))) / 2
PLANE_TAPER = np.outer(chebwin(6, 25), chebwin(6, 25))
HEADER = "x (wavelengths),amplitude,phase (deg)"


def shifter_phases(theta_deg, bits):
    step = 360 / 2**bits
    return np.round(-360 * X * np.sin(np.radians(theta_deg)) / step) * step % 360


def table(header, *columns, delimiter=","):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    lines = [delimiter.join(cell if isinstance(cell, str) else f"{cell:.8g}" for cell in row) for row in rows]
    return "\n".join([*filter(None, [header]), *lines, ""])


def save(path, content):
    """Text as it is; a dict as JSON or as MATLAB's variables, by the ending."""
    if isinstance(content, str):
        path.write_text(content)
    elif path.suffix == ".mat":
        scipy.io.savemat(path, content)
    elif path.suffix == ".npy":
        np.save(path, content)
    else:
        path.write_text(json.dumps(content, default=np.ndarray.tolist))
    return path


_DEGREES = np.degrees(np.angle(STEERED))
_ODD = np.sin(np.pi * (X - X.mean()) / 6)
_RING = 0.05 * np.exp(2j * np.pi * np.arange(7) / 7)
_MICS = "".join(f"    {{\n      mu = ( {z.real:+.4f}, {z.imag:+.4f}, +0.0000 );\n    }},\n" for z in _RING)
_COMPLEX = [f"{w.real:.8f}{w.imag:+.8f}i" for w in STEERED]
_CHANNELS = "".join(f"  Channel {k}  amplitude {w:.3f}  phase 0.0\n" for k, w in enumerate(TAPER, 1))
_TX_RX = ["TX"] * 3 + ["RX"] * 4, [0, 2, 4, 0, 0.5, 1, 1.5], [3, 3, 3, 0, 0, 0, 0]

FILES = {
    "near-broadside.csv": table(HEADER, X, taylor(24, 4, 30), shifter_phases(2.5, 6)),
    "nearer-broadside.csv": table(HEADER, X, taylor(24, 4, 30), shifter_phases(2, 6)),
    "fine-phases-55.csv": table(HEADER, X, chebwin(24, 55), shifter_phases(15, 8)),
    "fine-phases-40.csv": table(HEADER, X, chebwin(24, 40), shifter_phases(15, 8)),
    "attenuation.csv": table("x (wavelengths),attenuation_dB", X, -20 * np.log10(TAPER)),
    "power.csv": table("x (wavelengths),power_w", X, TAPER**2),
    "line-taper.csv": table("n,pos_z_mm,weight_rel,width_mm", 2 * X + 1, X * 29.9792458, TAPER, 1.5),
    "xyz-weight.csv": table("", *PLANE.T, 0, PLANE_TAPER.ravel()),
    "positions-and-taper.mat": {"pos": np.array([X, 0 * X, 0 * X]), "Taper": TAPER},
    "weights-only.csv": table("element,amplitude,phase_deg", 2 * X + 1, TAPER, _DEGREES),
    "taper-vector.mat": {"w": TAPER[:, None]},
    "complex-weights.mat": {"w": STEERED[:, None]},
    "taper-matrix.csv": table("", *PLANE_TAPER.T),
    "difference.csv": table(HEADER, X, np.abs(_ODD), 180 * (_ODD < 0)),
    "broadened.csv": table(HEADER, X, 1, np.degrees(5 * np.linspace(-1, 1, 24) ** 2)),
    "endfire.csv": table("x (wavelengths),phase (deg)", X[:12] / 2, -180 * X[:12] % 360),
    "keyed.json": {f"e{k}": {"position": [x, y, 0]} for k, (x, y) in enumerate(PLANE)},
    "nested.json": {"layout": {"x": X, "y": 0 * X}, "drive": {"magnitude": TAPER, "phase_deg": _DEGREES}},
    "braces.cfg": f"general:\n{{\n  mics = (\n{_MICS}  );\n}};\n",
    "complex-text.csv": table("x (wavelengths),weight", X, _COMPLEX),
    "tx-rx.csv": table("role,x (wavelengths),y (wavelengths)", *_TX_RX),
    "hfss-units.txt": "! count\n4\n\n! cells\n0 0 0 500mV 0\n5cm 0 0 1 30deg\n"
    "0 50 0 500mv 0\n50 50 0 1 30deg\n",
    # The same arrays in other forms.
    "milliwatts.csv": table("x (λ),P (mW)", X, 250 * TAPER**2),
    "mixed-watts.csv": table(
        "x (λ),drive", X, [f"{p:.7g}W" if p > 0.5 else f"{1000 * p:.7g}mW" for p in TAPER**2]
    ),
    "dbm.csv": table("x (λ),Power (dBm)", X, 20 * np.log10(TAPER) + 7),
    "loss-below-its-title.csv": table("x,Loss\n(λ),(dB)", X, 3 - 20 * np.log10(TAPER)),
    "both-forms.csv": table("x (λ),mag,phase_deg,re,im", X, TAPER, _DEGREES, STEERED.real, STEERED.imag),
    "two-tapers.csv": table("x (λ),amplitude,power", X, TAPER, TAPER),
    "re-im.csv": table("x (λ),Re(w),Im(w)", X, STEERED.real, STEERED.imag),
    "numpy-complex.txt": table("", [f" ({w.real:.8e}{w.imag:+.8e}j)" for w in STEERED]),
    "matlab-display.txt": table(
        "",
        [
            w.replace("+", " + ").replace("-", " - ").strip().replace("- 0", "-0", w[0] == "-")
            for w in _COMPLEX
        ],
    ),
    "complex-row.csv": ",".join(_COMPLEX),
    "decimal-commas.csv": table("x (λ);w", X, _COMPLEX, delimiter=";").replace(".", ","),
    "x-weight.csv": table("", X, TAPER),
    "x-y-weight.csv": table("", *PLANE.T, PLANE_TAPER.ravel()),
    "amplitude-phase.csv": table("", TAPER, _DEGREES),
    "window.csv": table("x (λ),y (λ),chebyshev", X, 0, TAPER),
    "unknown-title.csv": table("x (λ),y (λ),a_n", X, 0, TAPER),
    "taper-db.csv": table("", 20 * np.log10(TAPER)),
    "pandas-matrix.csv": table(",0,1,2,3,4,5", np.arange(6), *PLANE_TAPER.T),
    "flat.npy": PLANE_TAPER.ravel(),
    "complex-matrix.npy": PLANE_TAPER * np.exp(0.4j),
    "x-and-w.mat": {"x": X, "w": STEERED},
    "x-y-and-taper.mat": {"x": X, "y": 0 * X, "Taper": STEERED},
    "axes-and-matrix.mat": {"x": X[:6], "y": X[:6], "W": PLANE_TAPER},
    "unnamed.mat": {"d": X, "c": TAPER},
    "two-tapers.mat": {"ElementPosition": np.c_[X, 0 * X], "w": TAPER, "weights": TAPER**2},
    "amp-phase.mat": {"amp": TAPER, "phase_deg": _DEGREES},
    "records.json": {
        "array": {
            "unit": "wavelength",
            "elements": [
                {"pos": {"x": x, "y": 0}, "weight": {"re": w.real, "im": w.imag}}
                for x, w in zip(X, STEERED, strict=True)
            ],
        }
    },
    "keyed-drive.json": {
        "unit": "wavelength",
        "ports": {
            str(k): {"xyz": [X[k], 0, 0], "drive": {"amp": TAPER[k], "phase_deg": _DEGREES[k]}}
            for k in range(24)
        },
    },
    "keyed-rows.json": {f"mic{k}": [x, y] for k, (x, y) in enumerate(PLANE)},
    "complex-strings.json": {"x": X, "weights": _COMPLEX},
    "weight-pairs.json": [{"x": x, "weight": [w.real, w.imag]} for x, w in zip(X, STEERED, strict=True)],
    "tx-rx.json": dict(zip(("type", "x", "y"), _TX_RX, strict=True)),
    "tx-rx-blocks.txt": "# transmitters\n0 3\n2 3\n4 3\n# receivers\n0 0\n0.5 0\n1 0\n1.5 0\n",
    "settings.ini": "rows = 8\ncolumns = 6\npitch = 0.5\nseed = 3\n",
    "empty-column.csv": table(HEADER, X, TAPER, ""),
    "with-history.mat": {"x": X, "y": 0 * X, "psll_db": -np.arange(50.0)},
    "signs-twice.csv": table("x (λ),mag,phase_deg,re,im", X, np.abs(_ODD), 180 * (_ODD < 0), _ODD, 0),
    "matrix-db.csv": table("", *(20 * np.log10(PLANE_TAPER.T) + 3)),
    "mixed-scales.csv": "x (λ),amplitude\n0,-3dB\n1,2V\n2,1V\n",
    "weights-on-top.json": {"weights": TAPER, "bands": [3, 4], "geometry": {"x": X, "y": 0 * X}},
    "phase-twice.csv": table(
        "x (λ),real,imag,phase_rad,phase_deg", X, STEERED.real, STEERED.imag, np.angle(STEERED), _DEGREES
    ),
    "amplitude-twice.csv": table("x (λ),amp,amp_db,phase_deg", X, TAPER, 20 * np.log10(TAPER), _DEGREES),
    "phases-differ.csv": table("x (λ),real,imag,phase_deg", X, STEERED.real, STEERED.imag, 40 * X),
    "phase-columns-differ.csv": table("x (λ),amp,phase_rad,phase_deg", X, TAPER, X**2, _DEGREES),
    "sizes-differ.csv": table("x (λ),re,im,mag", X, STEERED.real, STEERED.imag, TAPER**2),
    "taper-and-loss.csv": table("x (λ),amplitude,attenuation (dB)", X, TAPER, X),
    "signs-and-phases.csv": table("x (λ),amplitude,phase_deg", X, _ODD, 180 * (_ODD < 0)),
    "two-word-titles.txt": table(
        "Source Name File Name    X    Y    Z",
        *([f"{name}{k}" for k in range(36)] for name in ("P[1,1]:", "e_")),
        *PLANE.T / 10,
        0,
        delimiter=" ",
    ),
    "two-word-axes.txt": table("Element Number X Position Y Position", range(36), *PLANE.T, delimiter=" "),
    "codebook.txt": "Two beams\n\n" + "".join(f"Beam {k}:\n{_CHANNELS}" for k in (1, 2)),
    "commented-codebook.txt": "".join(f"# beam {k}\n{table('', TAPER**k)}" for k in (1, 2, 3)),
    "two-masks.csv": "1,0,1\n0,1,1\n\n1,1,0\n0,1,1\n",
    "struct.mat": {"array": {"x": X, "y": 0 * X, "taper": TAPER}},
    "gaps.csv": table("element,amplitude", [1, 2, 3, 5, 8], 0.5),
}
