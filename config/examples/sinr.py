import numpy as np


def sinr_db(array, snr_db, interferers):
    """At the array's output, for isotropic elements. The signal comes from the beam's direction."""
    theta, phi, power_db = np.transpose([(*array.beam, snr_db), *interferers])
    theta, phi = np.radians(theta), np.radians(phi)
    directions = np.sin(theta) * [np.cos(phi), np.sin(phi)]
    response = array.excitation @ np.exp(2j * np.pi * array.positions @ directions)
    signal, *interference = 10 ** (power_db / 10) * np.abs(response) ** 2
    noise = np.sum(np.abs(array.excitation) ** 2)
    return 10 * np.log10(signal / (sum(interference) + noise))
