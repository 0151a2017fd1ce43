"""A slow float64 reference that shares no code with fas: direct sums, dense samples and zooming in."""

from itertools import islice, pairwise

import numpy as np
from scipy import ndimage


def positions(layout, spacing):
    return np.argwhere(layout) * np.asarray(spacing, dtype=float)


def box(shape, spacing):
    return tuple(
        1 / (n * d) if n > 1 else np.inf for n, d in zip(shape, np.broadcast_to(spacing, 2), strict=True)
    )


def cosines(theta, phi):
    theta, phi = np.radians([theta, phi])
    return np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)


def _phasors(sines, coordinates):
    distinct, of_port = np.unique(coordinates, return_inverse=True)  # a grid has few
    return np.exp(2j * np.pi * np.outer(sines, distinct))[:, of_port]


def power(points, u, v, drive=None):
    """|AF|² over its value at the beam. u and v are two lists, or a column and a row."""
    drive = np.ones(len(points)) if drive is None else drive
    along_u = _phasors(u, points[:, 0]) * (drive / drive.sum())
    along_v = _phasors(v, points[:, 1])
    return np.abs(along_u @ along_v.T if np.ndim(u) == 2 else (along_u * along_v).sum(axis=1)) ** 2


def _least_over_band(convex, bandwidth):
    if not bandwidth:
        return convex(1.0)
    low, high = 1 / (1 + bandwidth / 2), 1 / (1 - bandwidth / 2)
    for _ in range(32):
        left, right = high - (high - low) * 0.618, low + (high - low) * 0.618
        falling = convex(left) > convex(right)
        low, high = np.where(falling, left, low), np.where(falling, high, right)
    return convex(low)


def _outside_zone(zone, u, v):
    if zone is None:
        return -1.0
    if "radius" in zone:
        return np.hypot(u - zone["centre"][0], v - zone["centre"][1]) - zone["radius"]
    (u0, u1), (v0, v1) = zone["u"], zone["v"]
    return np.maximum(np.maximum(u0 - u, u - u1), np.maximum(v0 - v, v - v1))


def _weight(du, dv, beam, half_widths, ellipse, bandwidth, q, zone):
    """For one beam, which may differ from offset to offset."""
    bu, bv = beam

    def outside(t):
        u, v = bu + t * du, bv + t * dv
        return np.maximum(np.hypot(u, v) - 1, _outside_zone(zone, u, v))

    lobe = (np.hypot if ellipse else np.maximum)(np.abs(du) / half_widths[0], np.abs(dv) / half_widths[1])
    weight = 1.0 * ((lobe >= 1 - 1e-12) & (_least_over_band(outside, bandwidth) <= 0))
    if q:
        sine_squared = _least_over_band(lambda t: (bu + t * du) ** 2 + (bv + t * dv) ** 2, bandwidth)
        weight *= (np.maximum(1 - sine_squared, 0) / (1 - bu**2 - bv**2)) ** q
    return weight


def _inner_tops(level, reach, points, keep, most=40):
    """(level, u, v) at the top of each high local maximum of level(u, v)."""
    u, v = (
        np.linspace(-reach, reach, int(2 * reach * max(12 * size, 60)) | 1) for size in np.ptp(points, axis=0)
    )
    coarse = level(u[:, None], v)
    tops = np.argwhere((coarse == ndimage.maximum_filter(coarse, 3)) & (coarse > keep * coarse.max()))
    # A ridge gives many equal samples, and one is enough: the nearest to the middle.
    tops = tops[np.argsort(np.hypot(u[tops[:, 0]], v[tops[:, 1]]), kind="stable")]
    _, distinct = np.unique(-np.log(coarse[tuple(tops.T)]).round(9), return_index=True)
    for i, j in tops[distinct[:most]]:
        at, half = np.array([u[i], v[j]]), 2 * np.array([u[1] - u[0], v[1] - v[0]])
        for _ in range(10):
            fine_u, fine_v = at[:, None] + half[:, None] * np.linspace(-1, 1, 17)
            fine = level(fine_u[:, None], fine_v)
            a, b = np.unravel_index(fine.argmax(), fine.shape)
            at, half = np.array([fine_u[a], fine_v[b]]), half / 2
        yield fine.max(), *at


def _edge_tops(level, curve, keep):
    """The same along a closed curve, a function of an angle."""
    angles = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    coarse = level(*curve(angles))
    tops = (coarse > np.roll(coarse, 1)) & (coarse >= np.roll(coarse, -1)) & (coarse > keep * coarse.max())
    for at in angles[tops][np.argsort(-coarse[tops])][:30]:
        for half in angles[1] / 10.0 ** np.arange(4):
            fine = level(*curve(around := at + half * np.linspace(-1, 1, 21)))
            at = around[fine.argmax()]
        yield fine.max(), *curve(at)


def _loop(centre, half_widths, is_round, grow):
    def curve(angle):
        a, b = np.cos(angle), np.sin(angle)
        stretch = grow / (1 if is_round else np.maximum(np.abs(a), np.abs(b)))
        return centre[0] + half_widths[0] * a * stretch, centre[1] + half_widths[1] * b * stretch

    return curve


def psll(
    points, half_widths, *, beams=((0, 0),), scan=0, bandwidth=0, q=0, ellipse=False, zone=None, drive=None
):
    """The highest level in dB outside the main lobe; inside `zone` only, if one is given."""
    sine, aims = np.sin(np.radians(scan)), np.array([cosines(*beam) for beam in beams])

    def level(u, v):
        length = np.maximum(np.hypot(u, v), 1e-12)
        leaning_away = [(-tilt * u / length, -tilt * v / length) for tilt in (sine / 2, sine) if scan]
        weights = [
            _weight(u, v, aim, half_widths, ellipse, bandwidth, q, zone) for aim in [*aims, *leaning_away]
        ]
        return power(points, u, v, drive) * np.max(weights, axis=0)

    linear = np.isinf(half_widths).any()
    edges = [_loop((0, 0), np.minimum(half_widths, 6), ellipse and not linear, 1 + 1e-13)]
    for scale in {1 - bandwidth / 2, 1 + bandwidth / 2}:
        inwards = scale * (1 - 1e-13 - 1e-6 * bool(bandwidth))
        edges += [_loop((0, 0), (1 + sine,) * 2, True, inwards)]
        edges += [_loop(-aim * scale, (1, 1), True, inwards) for aim in aims]
        if zone:
            is_round = "radius" in zone
            centre = zone["centre"] if is_round else np.mean([zone["u"], zone["v"]], axis=1)
            half = (zone["radius"],) * 2 if is_round else np.ptp([zone["u"], zone["v"]], axis=1) / 2
            edges += [_loop((centre - aim) * scale, half, is_round, inwards) for aim in aims]
    reach = (1 + max(sine, *np.hypot(*aims.T))) * (1 + bandwidth / 2)
    tops = [
        *_inner_tops(level, reach, points, 0.5),
        *(t for edge in edges for t in _edge_tops(level, edge, 0.9)),
    ]
    with np.errstate(divide="ignore"):
        return 10 * np.log10(max((top[0] for top in tops), default=0))


def grid_psll(layout, spacing=0.5, **region):
    return psll(positions(layout, spacing), box(layout.shape, spacing), **region)


def one_beam_psll(points, half_widths, beam=(0, 0), *, drive=None, element=None, view=90, ellipse=False):
    """With any power pattern element(u, v), and within `view` degrees of broadside."""
    aim, rim = np.array(cosines(*beam)), np.sin(np.radians(view))

    def level(du, dv):
        u, v = du + aim[0], dv + aim[1]
        counts = _weight(du, dv, aim, half_widths, ellipse, 0, 0, None) * (np.hypot(u, v) <= rim)
        return power(points, du, dv, drive) * counts * (element(u, v) / element(*aim) if element else 1)

    is_round = ellipse and np.isfinite(half_widths).all()
    edges = (
        _loop((0, 0), np.minimum(half_widths, 6), is_round, 1 + 1e-13),
        _loop(-aim, (rim, rim), True, 1 - 1e-13),
    )
    tops = [*_inner_tops(level, rim + np.hypot(*aim), points, 0.5)]
    tops += [top for edge in edges for top in _edge_tops(level, edge, 0.9)]
    return 10 * np.log10(max(top[0] for top in tops))


def cut_psll(points, axis, half_width, beam=(0, 0)):
    """On the cut through the beam along u (axis 0) or v."""
    aim = cosines(*beam)
    rim = np.sqrt(1 - aim[1 - axis] ** 2)
    offsets = np.r_[np.linspace(-rim, rim, 8001) - aim[axis], -half_width, half_width]
    offsets = offsets[(abs(offsets) >= half_width) & (abs(offsets + aim[axis]) <= rim + 1e-12)]
    return 10 * np.log10(power(points, *np.outer(np.eye(2)[axis], offsets)).max())


def half_power_width(points, axis):
    """In degrees, at broadside."""
    sines = np.linspace(0, min(2 / np.ptp(points[:, axis]), 1), 20_001)
    below = np.argmax(power(points, *np.outer(np.eye(2)[axis], sines)) < 0.5)
    return 2 * np.degrees(np.arcsin(sines[below - 1]))


def dipole_power(length, ground=None):
    """The textbook pattern of a sinusoidal current along x, with its image."""

    def element(u, v):
        free = (np.cos(np.pi * length * u) - np.cos(np.pi * length)) ** 2 / np.maximum(1 - u * u, 1e-9)
        upwards = np.sqrt(np.maximum(1 - u * u - v * v, 0))
        return free * (np.sin(2 * np.pi * ground * upwards) ** 2 if ground else 1)

    return element


def induced_emf_ohms(dx, dy, length):
    """The mutual impedance of two parallel dipoles with sinusoidal currents, at their feeds."""
    k, (nodes, node_weights) = 2 * np.pi, np.polynomial.legendre.leggauss(400)
    s = nodes * length / 2
    waves = [np.exp(-1j * k * (r := np.hypot(dx + s - end, dy))) / r for end in (-length / 2, 0, length / 2)]
    field = -30j * (waves[0] + waves[2] - 2 * np.cos(k * length / 2) * waves[1])
    current = np.sin(k * (length / 2 - abs(s)))
    return -(field * current) @ node_weights * length / 2 / np.sin(k * length / 2) ** 2


def first_null_psll(points, beam=(0, 0), drive=None):
    """The highest local maximum on the visible disc, apart from the beam's."""
    bu, bv = cosines(*beam)

    def level(u, v):
        return power(points, u - bu, v - bv, drive)

    tops = _inner_tops(level, 1.05, points, 1e-5, most=None)  # a search hides its highest beyond the rim
    inner = list(islice((top for top in tops if np.hypot(*top[1:]) <= 1 + 1e-4), 100))
    on_rim = _edge_tops(level, _loop((0, 0), (1, 1), True, 1), 1e-5)
    rising = [(top, u, v) for top, u, v in on_rim if top >= level(np.r_[u] * 0.9999, np.r_[v] * 0.9999)[0]]
    lobes = [top for top, u, v in inner + rising if np.ptp(points @ [u - bu, v - bv]) >= 0.5]
    return 10 * np.log10(max(lobes)) if lobes else -np.inf


def directivity(points, beam=(0, 0), q=None):
    """By quadrature over the sphere, or over the front half for a cos^q element."""
    nodes, node_weights = np.polynomial.legendre.leggauss(300)
    theta, phi = (nodes + 1) * np.pi / 4, np.arange(400) * 2 * np.pi / 400
    bu, bv = cosines(*beam)
    u, v = np.outer(np.sin(theta), np.cos(phi)) - bu, np.outer(np.sin(theta), np.sin(phi)) - bv
    field = sum(np.exp(2j * np.pi * (x * u + y * v)) for x, y in points)
    gain = np.cos(theta) ** (2 * (q or 0))
    front = (np.abs(field) ** 2).mean(axis=1) @ (gain * np.sin(theta) * node_weights) * np.pi**2 / 2
    peak = len(points) ** 2 * np.cos(np.radians(beam[0])) ** (2 * (q or 0))
    return 10 * np.log10(4 * np.pi * peak / (front * (2 if q is None else 1)))


def margin(points, envelope, beam=(0, 0), *, drive=None, element=None, ratio=1.0, zone=None):
    """The least distance in dB below the envelope, for one beam at one frequency.

    It samples rings about the beam, with a ring on each of the envelope's points, and zooms in between them.
    """
    aim, is_line = np.array(cosines(*beam)), not np.ptp(points[:, 1])
    theta, phi = np.radians(beam)
    axis = np.array([*aim, np.cos(theta)])
    first = np.array([np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)])
    second = np.cross(axis, first)

    def level(angle, turn, limit_db):
        angle, turn = np.broadcast_arrays(np.radians(angle), turn)
        if is_line:  # on the cone at this angle to one side of the beam's
            along = np.arcsin(aim[0]) + np.where(np.cos(turn) < 0, -angle, angle)
            u, v, w = np.sin(along), np.cos(along) * np.sin(turn), np.cos(along)
        else:
            ring = np.multiply.outer(first, np.cos(turn)) + np.multiply.outer(second, np.sin(turn))
            u, v, w = np.multiply.outer(axis, np.cos(angle)) + ring * np.sin(angle)
        found = power(points * ratio, (u - aim[0]).ravel(), (v - aim[1]).ravel(), drive).reshape(u.shape)
        if zone:
            found *= np.where(_outside_zone(zone, u, v) <= 0, 10 ** (zone["depth_db"] / 10), 1)
        return found * (element(u, v) / element(*aim) if element else 1) * (w >= 0) / 10 ** (limit_db / 10)

    highest, per_degree = 0.0, max(np.hypot(*np.ptp(points, axis=0)) * ratio / 8, 1)
    for (start, start_db), (stop, stop_db) in pairwise([*envelope, (180, envelope[-1][1])]):
        end = min(stop, 90 + beam[0])
        if end <= start:
            continue

        def on_segment(angle, turn, ends=((start, stop), (start_db, stop_db))):
            return level(angle, turn, np.interp(angle, *ends))

        angles = np.linspace(start, end, int((end - start) * per_degree) + 2)
        turns = np.linspace(-np.pi, np.pi, 41 if is_line else 4 * int(90 * per_degree) + 1)
        coarse = on_segment(angles[:, None], turns)
        highest = max(highest, coarse.max())
        tops = np.argwhere((coarse == ndimage.maximum_filter(coarse, 3)) & (coarse > 0.6 * highest))
        for i, j in tops[np.argsort(-coarse[tuple(tops.T)])][:25]:
            at, half = np.array([angles[i], turns[j]]), 2 * np.array([angles[1] - start, turns[1] - turns[0]])
            for _ in range(8):
                fine_angles, fine_turns = at[:, None] + half[:, None] * np.linspace(-1, 1, 15)
                fine = on_segment((fine_angles := np.clip(fine_angles, start, end))[:, None], fine_turns)
                a, b = np.unravel_index(fine.argmax(), fine.shape)
                at, half, highest = (
                    np.array([fine_angles[a], fine_turns[b]]),
                    half / 2,
                    max(highest, fine.max()),
                )
    return -10 * np.log10(highest)


def shaped_beam(points, excitation, coverage, element=None, samples=241):
    """(PSLL, ripple, the highest level in the transition), in dB against the top of the ripple.

    It takes dense samples with exact edges. A coverage without v is that of a line along x.
    """
    width = coverage["transition"]

    def level(u, v):
        u, v = (each.ravel() for each in np.broadcast_arrays(u, v))
        found = power(points, u, v, excitation) * (element(u, v) if element else 1)
        return np.where(np.hypot(u, v) <= 1 + 1e-12, found, 0)

    def area(grow):
        if "radius" in coverage:
            radii, turns = (
                np.linspace(0, coverage["radius"] + grow, samples),
                np.linspace(0, 2 * np.pi, 3 * samples),
            )
            u, v = (
                c + np.outer(radii, way(turns))
                for c, way in zip(coverage["centre"], (np.cos, np.sin), strict=True)
            )
            return u, v, radii[:, None]
        u = np.linspace(
            coverage["u"][0] - grow, coverage["u"][1] + grow, samples if "v" in coverage else 20_001
        )
        v = (
            np.linspace(coverage["v"][0] - grow, coverage["v"][1] + grow, samples)
            if "v" in coverage
            else np.zeros(1)
        )
        return u[:, None], v, u[:, None]

    u, v, along = area(0)
    profile = coverage.get("profile", "flat")
    if isinstance(profile, str):
        wanted = 1 / along**2 if profile == "cosecant" else 1 + 0 * along
    else:
        wanted = 10 ** (np.interp(along, *np.transpose(profile)) / 10)
    inside = level(u, v).reshape(len(along), -1) / (wanted / wanted.max())
    if "radius" in coverage:
        centre, half = np.array(coverage["centre"], float), np.full(2, coverage["radius"] + width)
    else:
        ranges = np.array([coverage["u"], coverage.get("v", (0, 0))])
        centre, half = (
            ranges.mean(axis=1),
            np.ptp(ranges, axis=1) / 2 + (width, width if "v" in coverage else np.inf),
        )
    beam = np.degrees([np.arcsin(np.hypot(*centre)), np.arctan2(centre[1], centre[0])])
    drive = excitation * np.exp(2j * np.pi * points @ centre)
    sidelobe_db = one_beam_psll(
        points, half, beam, drive=drive, element=element, ellipse="radius" in coverage
    )
    levels = level(*centre)[0], inside.min(), level(*area(width)[:2]).max()
    centre_db, least_db, around_db = 10 * np.log10(np.array(levels) / inside.max())
    return sidelobe_db + centre_db, -least_db, around_db


def feeds(ports, amplitudes, beam, *, ratio=1.0, bits=None, step_db=None, delay=False):
    """What each port is fed at f/f0 = `ratio`: the nearest of all settings of its attenuator and shifter."""
    phases = -2 * np.pi * ports @ cosines(*beam) * (ratio if delay else 1)
    if bits:
        settings = 2 * np.pi * np.arange(2**bits) / 2**bits
        phases = settings[np.cos(phases[:, None] + 1e-9 - settings).argmax(axis=1)]  # a tie goes up
    if step_db:
        settings = amplitudes.max() * 10 ** (-np.arange(2000) * step_db / 20)
        amplitudes = settings[np.abs(np.log(amplitudes[:, None] / settings)).argmin(axis=1)]
    return amplitudes * np.exp(1j * phases)


def elements(ports, port_feeds, block, cell):
    """The places and feeds of all elements, where each port's block fills its cell."""
    offsets = [
        (((i + 0.5) / block[0] - 0.5) * cell[0], ((j + 0.5) / block[1] - 0.5) * cell[1])
        for i in range(block[0])
        for j in range(block[1])
    ]
    return np.concatenate([ports + offset for offset in offsets]), np.tile(port_feeds, len(offsets))


def as_seen(points, element_feeds, beam, ratio=1.0, delay=False):
    """At f/f0 = `ratio`: the points in its wavelengths, where the beam points, and the drive less that."""
    aim = np.array(cosines(*beam)) / (1 if delay else ratio)
    pointing = np.degrees([np.arcsin(np.hypot(*aim)), np.arctan2(aim[1], aim[0])])
    return points * ratio, pointing, element_feeds * np.exp(2j * np.pi * ratio * points @ aim)
