"""Patterns from a formula, in the form that each program writes."""

import numpy as np

from tests import reference

THETAS, PHIS = range(0, 181, 5), range(0, 361, 10)


def lopsided(u, v):
    """A power pattern that tells every direction from its mirror images."""
    return (1.05 - np.minimum(u * u + v * v, 1)) * (1 + 0.5 * u + 0.3 * v) ** 2


def narrow(u, v):
    return lopsided(u, v) * np.exp(-2 * (u * u + v * v))


def power(theta, phi, pattern=lopsided):
    """Behind the array, it fades from its value at the horizon."""
    behind = max(-np.cos(np.radians(theta)), 0)
    return pattern(*reference.cosines(theta, phi)) * (1 - 0.999 * behind**2)


def db(theta, phi, pattern=lopsided):
    return 10 * np.log10(power(theta, phi, pattern)) + 6


def fields(theta, phi, pattern=lopsided):
    """Re and Im of Eθ and Eφ. Neither component alone has the pattern."""
    size, turn = np.sqrt(power(theta, phi, pattern)) * np.exp(0.02j * theta + 0.5j), np.radians(phi)
    along_theta, along_phi = size * np.cos(turn), -size * np.sin(turn)
    return along_theta.real, along_theta.imag, along_phi.real, along_phi.imag


def sizes(theta, phi):
    return np.hypot(*np.reshape(fields(theta, phi), (2, 2)).T) + 1e-12


def numbers(values, between=" "):
    return between.join(f"{value:.7e}" for value in values)


def by_phi(thetas=THETAS, phis=PHIS):
    return [(theta, phi) for phi in phis for theta in thetas]


def table(header, row, angles=None, between=","):
    rows = [numbers(row(theta, phi), between) for theta, phi in angles or by_phi()]
    return "\n".join([header, *rows, ""]).lstrip("\n")


def hfss_ffd(sweep=((3e9, lopsided),)):
    lines = ["-180 180 73", "0 360 37", *([f"Frequencies {len(sweep)}"] if sweep[0][0] else [])]
    for hertz, pattern in sweep:
        lines += [f"Frequency {hertz:.15e}"] if hertz else []
        lines += [numbers(fields(theta, phi, pattern)) for theta in range(-180, 181, 5) for phi in PHIS]
    return "\n".join(lines) + "\n"


def cst_ffs(sweep=((3e9, lopsided),), z_axis=(0, 0, 1), x_axis=(1, 0, 0)):
    text = "// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n"
    text += f"// #Frequencies\n{len(sweep)} \n\n"
    for name, vector in (("Position", (0, 0, 0)), ("zAxis", z_axis), ("xAxis", x_axis)):
        text += f"// {name}\n{numbers(vector)} \n\n"
    text += "// Radiated/Accepted/Stimulated Power , Frequency \n"
    text += "".join(numbers([0.4, 0.45, 0.5, hertz], " \n") + " \n\n" for hertz, _ in sweep)
    for _, pattern in sweep:
        text += f"\n// >> Total #phi samples, total #theta samples\n{len(PHIS)} {len(THETAS)}\n\n"
        titles = "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): "
        text += table(titles, lambda t, p, own=pattern: (p, t, *fields(t, p, own)), between="  ")
    return text


def feko_ffe(sweep=((3e9, lopsided),), thetas=THETAS, phis=PHIS):
    text = "##File Type: Far field\n##File Format: 8\n##Source: patch\n** File exported by a kernel\n"
    names = "Theta Phi Re(Etheta) Im(Etheta) Re(Ephi) Im(Ephi) Gain(Theta) Gain(Phi) Gain(Total)"
    for hertz, pattern in sweep:
        text += (
            f"\n#Request Name: FarField1\n#Frequency:   {hertz:.8E}\n#Coordinate System: Spherical\n"
            f"#No. of Theta Samples: {len(thetas)}\n#No. of Phi Samples: {len(phis)}\n#Result Type: Gain\n"
            "#No. of Header Lines: 1\n"
        )
        text += table(
            "#  " + "   ".join(f'"{name}"' for name in names.split()),
            lambda t, p, own=pattern: (t, p, *fields(t, p, own), -999.99, -999.99, db(t, p, own)),
            by_phi(thetas, phis),
            "   ",
        )
    return text


def remcom_uan(kind="mag_phase", magnitude="dB", direction="degrees"):
    def row(theta, phi):
        gains = sizes(theta, phi) ** 2
        levels = *(10 * np.log10(gains) if magnitude == "dB" else gains), 20, -160
        return theta * step, phi * step, *(levels if kind == "mag_phase" else fields(theta, phi))

    step = 1 if direction == "degrees" else np.pi / 180
    sweeps = {"phi_min": 0, "phi_max": 360, "phi_inc": 10, "theta_min": 0, "theta_max": 180, "theta_inc": 5}
    header = ["begin_<parameters>", "format free", *(f"{key} {each * step}" for key, each in sweeps.items())]
    header += ["complex", kind, "pattern gain", f"magnitude {magnitude}", f"direction {direction}"]
    header += ["phase degrees", "polarization theta_phi", "frequencyHz 3e+09", "end_<parameters>"]
    return table("\n".join(header), row, between=" ")


def nec_table(angles, level):
    text = (
        "\n\n                 - - - RADIATION PATTERNS - - -\n\n"
        "  - - ANGLES - -     - POWER GAINS -   - - - POLARIZATION - - -  - - - E(THETA) - - -  - - - E(PHI) "
        "- - -\n  THETA   PHI   VERT.  HOR.  TOTAL  AXIAL  TILT  SENSE  MAGNITUDE  PHASE  MAGNITUDE  PHASE\n"
        " DEGREES DEGREES  DB   DB    DB    RATIO   DEG.         VOLTS/M  DEGREES  VOLTS/M  DEGREES\n"
    )
    for theta, phi in angles:
        sense = "LINEAR" if theta % 90 else "      "  # it is left out where there is none
        text += f"{theta:8.2f}{phi:9.2f} -999.99 -999.99{level(theta, phi):8.2f}  .00000  .00 {sense}"
        text += " 1.0E+00 .00 0.0E-01 .00\n"
    return text


def nec_out(sweep=((3e9, lopsided),)):
    text = "   NUMERICAL ELECTROMAGNETICS CODE\n FREQUENCY = 14 MHZ was the last design\n"
    for hertz, pattern in sweep:
        text += f"  - - - FREQUENCY - - -\n   FREQUENCY= {hertz / 1e6:.4E} MHZ\n"
        text += " - - - CURRENTS AND LOCATION - - -\n"
        text += "  1  1  .0000  .0000  -.2143  .07143  2.9E-03 -1.8E-03  3.4E-03  -31.7\n" * 7
        text += nec_table(by_phi(), lambda t, p, own=pattern: db(t, p, own))
    return (
        text + "\n  DATA CARD No:   4 EN   0  0  0  0  0.0E+00  0.0E+00  0.0E+00  0.0E+00  0.0E+00  0.0E+00\n"
    )


def grasp_cut(kind=3, is_conical=False, pattern=lopsided, title="Field data in cuts"):
    text = ""
    for fixed in THETAS if is_conical else range(0, 180, 10):
        running = PHIS if is_conical else range(-180, 181, 5)
        text += f"{title}\n {running[0]:.4E} {running.step:.4E} {len(running)} {fixed:.4E}"
        text += f" {kind} {1 + is_conical} 2\n"
        for angle in running:
            theta, phi = (fixed, angle) if is_conical else (angle, fixed)
            values = (power(theta, phi) ** 0.5, 0, 7, 1) if kind == 9 else fields(theta, phi, pattern)
            text += f" {numbers(values)}\n"
    return text


def planet_msi(horizontal=lambda angle: -db(angle, 180), vertical=lambda angle: -db(angle, 270), head="3000"):
    text = f"NAME\tpanel\nMAKE\tnobody\nFREQUENCY\t{head}\nGAIN\t6 dBi\nTILT\tELECTRICAL\n"
    for name, loss in (("HORIZONTAL", horizontal), ("VERTICAL", vertical)):
        losses = np.array([loss(angle) for angle in range(360)])
        text += f"{name}\t360\n" + "".join(
            f"{k}\t{each:.3f}\n" for k, each in enumerate(losses - losses.min())
        )
    return text


def cst_text(total="Abs(Dir.)[dBi   ]", unit="dBi   ", row=None):
    titles = (
        f"Theta [deg.]  Phi   [deg.]  {total}   Abs(Theta)[{unit}]  Phase(Theta)[deg.]  Abs(Phi  )[{unit}]  "
        f"Phase(Phi  )[deg.]  Ax.Ratio[      ]  \n{'-' * 150}"
    )

    def whole_row(theta, phi):
        level, first, second = row(theta, phi) if row else (db(theta, phi), *20 * np.log10(sizes(theta, phi)))
        return theta, phi, level, first, 10, second, 190, 40

    return table(titles, whole_row, between="   ")


def chamber(sweep=((3e9, lopsided),)):
    """Radians without a unit, θ through both poles, and a line above each frequency."""
    titles = (
        "Phi\tTheta\tE(Phi). Real part\tE(Phi). Imaginary part\tE(Theta). Real part\tE(Theta). Imaginary part"
    )
    angles = by_phi(range(-180, 181, 5), range(0, 180, 10))
    return "2\n" + "".join(
        f"Frequency={hertz / 1e6:g}(MHz)\n\n"
        + table(titles, lambda t, p, own=pattern: (*np.radians([p, t]), *fields(t, p, own)), angles, "\t")
        for hertz, pattern in sweep
    )


def hfss_wide(sweep=((3e9, lopsided),), name="dB(GainTotal) []", phis=PHIS, level=db):
    traces = [(hertz, pattern, phi) for hertz, pattern in sweep for phi in phis]
    titles = [
        '"Theta [deg]"',
        *(f"\"{name} - Freq='{f / 1e9:g}GHz' Phi='{phi}deg'\"" for f, _, phi in traces),
    ]
    angles = by_phi(range(-180, 181, 5), [0])
    return table(",".join(titles), lambda t, _: (t, *(level(t, phi, own) for _, own, phi in traces)), angles)


def hfss_long(sweep=((3e9, lopsided),)):
    text = '"Freq [GHz]","Phi [deg]","Theta [deg]","RealizedGainTotal []"\n'
    return text + "".join(
        table("", lambda t, p, f=f, own=own: (f / 1e9, p, t, power(t, p, own))) for f, own in sweep
    )


SWEPT = [hfss_ffd, cst_ffs, feko_ffe, nec_out, chamber, hfss_wide, hfss_long]
